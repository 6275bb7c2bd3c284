# The channel that the modem's tests and benchmarks share. Either folder may be built alone.
if(NOT TARGET modem-test-air)
    add_library(modem-test-air STATIC ${CMAKE_CURRENT_LIST_DIR}/air.cc)
    target_include_directories(modem-test-air PUBLIC ${CMAKE_CURRENT_LIST_DIR})
    target_link_libraries(modem-test-air PUBLIC wpcn::modem wpcn::controller)
endif()
