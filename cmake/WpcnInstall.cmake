# What `cmake --install` adds to the folders' own targets, and the Debian package.
# Every installed path is relative, so the tree works under any prefix and can be moved.
set(CMAKE_INSTALL_DOCDIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/gr-wpcn)
set(data_dir ${CMAKE_INSTALL_DATADIR}/wpcn)

include(${CMAKE_CURRENT_LIST_DIR}/WpcnPackage.cmake)
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples DESTINATION ${data_dir} USE_SOURCE_PERMISSIONS
        PATTERN wpcn_*.py EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN runs EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

set(completion ${PROJECT_BINARY_DIR}/package/wpcn)
add_custom_command(OUTPUT ${completion} COMMAND wpcn completion > ${completion} DEPENDS wpcn)
add_custom_target(wpcn-completion ALL DEPENDS ${completion})
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# wpcn_environment(OUTPUT up bin lib python grc): writes env.sh, with paths from its own folder.
function(wpcn_environment output up bin lib python grc)
    configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/env.sh.in ${output} @ONLY)
endfunction()
file(RELATIVE_PATH grc_from_build ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/grc)
wpcn_environment(${PROJECT_BINARY_DIR}/env.sh . bin lib python ${grc_from_build})
file(RELATIVE_PATH prefix_from_data /${data_dir} /)
wpcn_environment(${PROJECT_BINARY_DIR}/package/env.sh ${prefix_from_data} ${CMAKE_INSTALL_BINDIR}
                 ${CMAKE_INSTALL_LIBDIR} ${WPCN_PYTHON_DIR}
                 ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(FILES ${PROJECT_BINARY_DIR}/package/env.sh DESTINATION ${data_dir})
install(CODE "message(STATUS \"For UHD's tools, Python and Companion to find it: \"
                             \"source \${CMAKE_INSTALL_PREFIX}/${data_dir}/env.sh\")")

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "The gr-wpcn project")
set(CPACK_PACKAGE_DESCRIPTION
    "An access point charges a wireless powered device, which spends the charge on
sending data back. This package has the wpcn command, GNU Radio blocks with
their Python bindings, a virtual USRP for UHD, and the C++ headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, openmpi-bin")
# The shared libraries' packages are worked out from the binaries. These are the rest.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(REGEX MATCH "[0-9]+$" python_minor ${WPCN_PYTHON_VERSION})
math(EXPR next_python_minor "${python_minor} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuplot-nox | gnuplot-qt | gnuplot-x11" "gnuradio (>= 3.10)" uhd-host
    "python3 (>= ${WPCN_PYTHON_VERSION}~)" "python3 (<< 3.${next_python_minor})"
    python3-numpy python3-yaml
    gnuradio-dev libfmt-dev libspdlog-dev nlohmann-json3-dev)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian/layout.cmake)
set(CPACK_WPCN_LIBDIR ${CMAKE_INSTALL_LIBDIR})
set(CPACK_WPCN_PYTHON_DIR ${WPCN_PYTHON_DIR})
set(CPACK_WPCN_ARCHITECTURE ${CMAKE_LIBRARY_ARCHITECTURE})
include(CPack)
