find_package(rapidcheck REQUIRED)

wpcn_tests(experiment wpcn::experiment rapidcheck)
target_compile_definitions(test-experiment PRIVATE WPCN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
