find_package(Gnuradio 3.10 REQUIRED)
add_executable(bench-turnaround turnaround.cc)
target_link_libraries(bench-turnaround PRIVATE wpcn::flowgraphs)
