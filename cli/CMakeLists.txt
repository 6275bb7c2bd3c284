find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(wpcn ${sources})
target_link_libraries(wpcn PRIVATE CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json
                                   spdlog::spdlog)
foreach(folder controller modem experiment simulation emulator flowgraphs calibration)
    target_link_libraries(wpcn PRIVATE $<TARGET_NAME_IF_EXISTS:wpcn::${folder}>)
endforeach()
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0
                            COMPILE_DEFINITIONS WPCN_VERSION="${PROJECT_VERSION}")
install(TARGETS wpcn)

add_subdirectory(mpi)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_source_files_properties(ranks.cc PROPERTIES COMPILE_DEFINITIONS WPCN_BIN_TO_LIB="${bin_to_lib}")
target_link_libraries(wpcn PRIVATE ${CMAKE_DL_LIBS})

# Slow to optimise, and with nothing to gain from it.
file(GLOB unhurried replay_command.cc reproduce_command.cc simulat*.cc sweep_*.cc)
set_source_files_properties(${unhurried} PROPERTIES COMPILE_OPTIONS -O0)
