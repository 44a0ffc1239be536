# Finds CGAL and the Boost headers that it needs, or stops with the command that installs them.

# Only predicates are needed, and without GMP the binary depends on no extra library.
# A plain variable, so that a project that includes this one keeps its own choice.
set(CGAL_DISABLE_GMP ON)
set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
set(CGAL_DATA_DIR "${PROJECT_BINARY_DIR}")
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
  set(CMAKE_POLICY_DEFAULT_CMP0167 NEW)
endif()
if(DEFINED ENV{CONDA_PREFIX})
  list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
endif()

# CGAL calls find_package(Boost). Since CMake 3.30 that needs a BoostConfig.cmake, which manylinux,
# RHEL and conda's libboost-headers lack. No policy of ours can bring FindBoost back, since newer
# CGALs set their own. So unless Boost_DIR names a package, the first headers found get ours.
if(NOT Boost_DIR AND NOT DEFINED ENV{Boost_DIR})
  find_path(Boost_INCLUDE_DIR boost/version.hpp PATH_SUFFIXES include
            HINTS ${BOOST_INCLUDEDIR} ${Boost_ROOT} ${BOOST_ROOT}
                  ENV BOOST_INCLUDEDIR ENV Boost_ROOT ENV BOOST_ROOT)
  if(EXISTS "${Boost_INCLUDE_DIR}/boost/version.hpp")
    set(Boost_DIR "${CMAKE_CURRENT_LIST_DIR}/boost_headers")
  endif()
endif()
find_package(Boost CONFIG QUIET)
if(Boost_FOUND)
  find_package(CGAL QUIET)
endif()

if(NOT Boost_FOUND OR NOT CGAL_FOUND OR (CGAL_VERSION AND CGAL_VERSION VERSION_LESS 5.4))
  if(Boost_FOUND)
    set(missing "CGAL was")
  else()
    set(missing "Boost was")
  endif()
  if(DEFINED ENV{CONDA_PREFIX})
    set(install_command "conda install -c conda-forge cgal-cpp libboost-headers")
  elseif(APPLE)
    set(install_command "brew install cgal")
  else()
    set(install_command "sudo apt-get install libcgal-dev")
  endif()
  message(FATAL_ERROR
    "avmcore needs the headers of CGAL 5.4 or later and of Boost, but ${missing} not found. Install both with\n"
    "    ${install_command}\n"
    "and try again. If they are in unusual places, set CGAL_DIR to the folder of CGALConfig.cmake "
    "and Boost_INCLUDE_DIR to the folder that holds boost/version.hpp.")
endif()
