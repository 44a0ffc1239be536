# Finds CGAL, or stops with the command that installs it.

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
find_package(CGAL QUIET)

if(NOT CGAL_FOUND OR (CGAL_VERSION AND CGAL_VERSION VERSION_LESS 5.4))
  if(DEFINED ENV{CONDA_PREFIX})
    set(install_command "conda install -c conda-forge cgal-cpp")
  elseif(APPLE)
    set(install_command "brew install cgal")
  else()
    set(install_command "sudo apt-get install libcgal-dev")
  endif()
  message(FATAL_ERROR
    "avmcore needs the headers of CGAL 5.4 or later, which were not found. Install them with\n"
    "    ${install_command}\n"
    "and try again. If CGAL is in an unusual place, set CGAL_DIR to the folder of CGALConfig.cmake.")
endif()
