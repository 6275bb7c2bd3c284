#pragma once

#include <atomic>

namespace gr::wpcn {

/// From this call on, Ctrl-C, SIGTERM and SIGHUP set the flag that is returned instead of ending
/// the process, so that a command can silence the radios and finish its files.
[[nodiscard]] const std::atomic<bool>& catch_interrupts();

}  // namespace gr::wpcn
