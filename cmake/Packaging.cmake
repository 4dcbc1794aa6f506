include(CMakePackageConfigHelpers)

# find_package(qtail) works on the build folder as on an install.
set(package_dir lib/cmake/qtail)
set(staged "${PROJECT_BINARY_DIR}/${package_dir}")
configure_file(cmake/qtailConfig.cmake.in "${staged}/qtailConfig.cmake" COPYONLY)
configure_file(cmake/qtailPlugin.cmake "${staged}/qtailPlugin.cmake" COPYONLY)
write_basic_package_version_file("${staged}/qtailConfigVersion.cmake" COMPATIBILITY AnyNewerVersion)
export(EXPORT qtailTargets NAMESPACE qtail:: FILE "${staged}/qtailTargets.cmake")
install(EXPORT qtailTargets NAMESPACE qtail:: DESTINATION ${package_dir})
install(FILES "${staged}/qtailConfig.cmake" "${staged}/qtailConfigVersion.cmake"
              "${staged}/qtailPlugin.cmake" DESTINATION ${package_dir})

install(DIRECTORY scenarios DESTINATION ${QTAIL_DATA_DIR})
install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/qtail)
install(DIRECTORY docs DESTINATION share/doc/qtail)
install(DIRECTORY results/figures DESTINATION share/doc/qtail/results)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR "DEB;TGZ")
  set(CPACK_PACKAGE_CONTACT "qtail maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, openmpi-bin")
  include(CPack)
endif()
