wpcn_tests(calibration wpcn::calibration wpcn::flowgraphs)
