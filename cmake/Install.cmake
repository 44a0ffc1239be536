# The headers, the static library, and a relocatable package for find_package(avmcore).
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/avmcore)
install(TARGETS avmcore EXPORT avmcore INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY cpp/include/avmcore TYPE INCLUDE)
install(EXPORT avmcore NAMESPACE avmcore:: FILE avmcoreTargets.cmake DESTINATION ${package_dir})

get_target_property(linked avmcore LINK_LIBRARIES)
if(OpenMP::OpenMP_CXX IN_LIST linked)
  set(needs_openmp TRUE)
else()
  set(needs_openmp FALSE)
endif()
configure_file(cmake/avmcoreConfig.cmake.in avmcoreConfig.cmake @ONLY)
write_basic_package_version_file(avmcoreConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/avmcoreConfig.cmake ${PROJECT_BINARY_DIR}/avmcoreConfigVersion.cmake
        DESTINATION ${package_dir})
