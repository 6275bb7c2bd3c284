# Installs the files behind find_package(wpcn), for whichever libraries this build has.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/wpcn)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/wpcnConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(EXPORT wpcn-targets NAMESPACE wpcn:: FILE wpcnTargets.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_LIST_DIR}/wpcnConfig.cmake
              ${PROJECT_BINARY_DIR}/package/wpcnConfigVersion.cmake DESTINATION ${package_dir})
