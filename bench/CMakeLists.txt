find_package(benchmark REQUIRED)
wpcn_subfolders()
