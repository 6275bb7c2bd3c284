#pragma once

#include <wpcn/experiment/config.h>
#include <wpcn/simulation/options.h>
#include <wpcn/simulation/result.h>

namespace gr::wpcn {

/// Slot-level Monte Carlo of `config`: exact gains, and a link that delivers whatever is sent. The
/// first repetition meets the very fades of a loopback run with the same seed. Throws InputError,
/// also for `channel.model: air`, which has no gains to simulate.
[[nodiscard]] SimulationResult simulate(const Config& config,
                                        const SimulationOptions& options = {});

}  // namespace gr::wpcn
