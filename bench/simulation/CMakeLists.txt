# compare.py runs it, beside the NumPy version.
add_executable(bench-simulation simulate.cc)
target_link_libraries(bench-simulation PRIVATE wpcn::simulation)
