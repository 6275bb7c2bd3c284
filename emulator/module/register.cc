#include <wpcn/emulator/virtual_bench.h>

namespace {

// UHD loads its modules during its own static initialisation, so this does nothing but register.
[[maybe_unused]] const bool registered = (gr::wpcn::register_virtual_usrp(), true);

}  // namespace
