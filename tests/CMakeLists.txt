find_package(GTest REQUIRED)
include(GoogleTest)
wpcn_subfolders()
