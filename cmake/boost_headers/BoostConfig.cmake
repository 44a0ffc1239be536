# Stands in for Boost's own package file, for the bare headers in Boost_INCLUDE_DIR.
set(Boost_INCLUDE_DIRS "${Boost_INCLUDE_DIR}")
set(Boost_LIBRARIES "")
foreach(target IN ITEMS Boost::headers Boost::boost)
  if(NOT TARGET ${target})
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE "${Boost_INCLUDE_DIR}")
  endif()
endforeach()
