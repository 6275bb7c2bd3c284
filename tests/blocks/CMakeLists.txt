find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
wpcn_tests(blocks wpcn::blocks gnuradio::gnuradio-blocks)
