# Run by CPack on the staged tree: moves files to where Debian's UHD and Python look for them, so
# that the package can be made from a build for any prefix.
set(usr ${CPACK_TEMPORARY_DIRECTORY}/usr)

function(move from to)
    if(NOT from STREQUAL to)
        get_filename_component(parent ${usr}/${to} DIRECTORY)
        file(MAKE_DIRECTORY ${parent})
        file(RENAME ${usr}/${from} ${usr}/${to})
    endif()
endfunction()

move(${CPACK_WPCN_LIBDIR}/uhd lib/${CPACK_WPCN_ARCHITECTURE}/uhd)
get_filename_component(python_folder ${CPACK_WPCN_PYTHON_DIR} DIRECTORY)
move(${python_folder} lib/python3)
file(REMOVE ${usr}/share/wpcn/env.sh)
file(COPY_FILE ${usr}/share/doc/gr-wpcn/LICENSE ${usr}/share/doc/gr-wpcn/copyright)
