find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(yaml-cpp REQUIRED)

wpcn_library(experiment
    PUBLIC wpcn::controller wpcn::modem fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog
    PRIVATE yaml-cpp)

# The commit is looked up at every build, so that a run never names an older one.
set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cc)
add_custom_target(wpcn-version
    COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
            -DOUTPUT=${version_source} -P ${CMAKE_CURRENT_SOURCE_DIR}/version.cmake
    BYPRODUCTS ${version_source} VERBATIM)
target_sources(wpcn-experiment PRIVATE ${version_source})
add_dependencies(wpcn-experiment wpcn-version)
