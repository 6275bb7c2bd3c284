find_package(UHD REQUIRED)
wpcn_tests(emulator wpcn::emulator ${UHD_LIBRARIES})
