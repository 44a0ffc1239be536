cmake_minimum_required(VERSION 3.21...4.0)
project(avmcore VERSION 0.1.0 LANGUAGES CXX)

option(AVMCORE_PYTHON "Build the Python module avmcore._core" OFF)
option(AVMCORE_OPENMP "Use threads, if the compiler has OpenMP" ON)
option(AVMCORE_TESTS "Build the C++ tests" OFF)
option(AVMCORE_UNITY_BUILD "Compile several files at a time, which shortens a first build" ON)
option(AVMCORE_WARNINGS_AS_ERRORS "Turn compiler warnings into errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  message(FATAL_ERROR "avmcore's kernels need the vector extensions of GCC or Clang.")
endif()

include(cmake/RequireCGAL.cmake)
add_subdirectory(cpp)
