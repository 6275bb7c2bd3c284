#pragma once

#include <wpcn/emulator/virtual_bench.h>

#include <vector>

namespace gr::wpcn::emulator {

/// The waveforms of the tones and second APs in `emulator.interferers`.
[[nodiscard]] std::vector<PeriodicTransmitter> periodic_interferers(const Config& config);

}  // namespace gr::wpcn::emulator
