find_package(fmt REQUIRED)
find_package(Volk REQUIRED)
find_library(LIQUID_LIBRARY liquid REQUIRED)

wpcn_library(modem PRIVATE wpcn::controller fmt::fmt Volk::volk ${LIQUID_LIBRARY})
if(NOT WPCN_SANITIZE)
    # These loops run inside the turnaround, and GCC 12 vectorises few of them at -O2.
    target_compile_options(wpcn-modem PRIVATE $<$<CONFIG:Release>:-O3> -fno-trapping-math)
endif()
