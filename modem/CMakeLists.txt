find_package(fmt REQUIRED)
find_package(Volk REQUIRED)
find_library(LIQUID_LIBRARY liquid REQUIRED)

wpcn_library(modem PRIVATE wpcn::controller fmt::fmt Volk::volk ${LIQUID_LIBRARY})
