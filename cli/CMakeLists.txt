find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(wpcn ${sources})
target_link_libraries(wpcn PRIVATE wpcn::calibration wpcn::flowgraphs wpcn::simulation CLI11::CLI11
                                   fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog)
# The work is done in the libraries; optimising the commands only slows the build.
target_compile_options(wpcn PRIVATE -O0)
set_source_files_properties(main.cc PROPERTIES COMPILE_DEFINITIONS WPCN_VERSION="${PROJECT_VERSION}")
install(TARGETS wpcn)

add_subdirectory(mpi)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_source_files_properties(ranks.cc PROPERTIES COMPILE_DEFINITIONS WPCN_BIN_TO_LIB="${bin_to_lib}")
target_link_libraries(wpcn PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(wpcn PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
