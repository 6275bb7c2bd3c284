find_package(rapidcheck REQUIRED)
include(air/air.cmake)

wpcn_tests(modem modem-test-air rapidcheck)
