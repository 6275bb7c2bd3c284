add_executable(bench-controller controller_bench.cc)
target_link_libraries(bench-controller PRIVATE wpcn::controller benchmark::benchmark)
