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
