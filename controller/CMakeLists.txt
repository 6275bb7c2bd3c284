# The controller needs only the C++ standard library, so it also builds alone: cmake -S controller
cmake_minimum_required(VERSION 3.22)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    project(wpcn-controller VERSION 1.0.0 LANGUAGES CXX)
    include(../cmake/WpcnTargets.cmake)
endif()

wpcn_library(controller)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    include(../cmake/WpcnPackage.cmake)
endif()
