# A project of one's own that uses an installed gr-wpcn.
cmake_minimum_required(VERSION 3.22)
project(mean-bits LANGUAGES CXX)

find_package(wpcn 1.0 REQUIRED COMPONENTS controller)

add_executable(mean-bits mean_bits.cc)
target_link_libraries(mean-bits PRIVATE wpcn::controller)
