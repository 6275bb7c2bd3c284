wpcn_tests(simulation wpcn::simulation)
