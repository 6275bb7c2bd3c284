find_package(UHD REQUIRED)
add_executable(bench-emulator emulator_bench.cc)
target_link_libraries(bench-emulator PRIVATE wpcn::emulator ${UHD_LIBRARIES} benchmark::benchmark_main)
