wpcn_tests(flowgraphs wpcn::flowgraphs)
