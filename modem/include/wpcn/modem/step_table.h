#pragma once

#include <wpcn/modem/slot_layout.h>

#include <string>
#include <vector>

namespace gr::wpcn {

/// Steps count from 1, the most robust, to this.
inline constexpr int modem_step_count = 8;

/// One modulation and code, at one body length.
struct ModemStep {
    /// Such as "QPSK 1/2".
    std::string name;
    /// Payload of a burst: always whole bytes.
    int bits = 0;
    /// `bits` over the symbols that fit in the body, so all overhead counts against it.
    double bits_per_symbol = 0.0;
    /// Received body energy over the noise density N0, as a ratio, from which under 1% of the
    /// bursts are lost. Times N0 in W/Hz, it is joules. In sample units, energy over N0 is
    /// power x body_samples / noise power.
    double threshold_over_n0 = 0.0;
    /// The same ratio at Shannon's limit for `bits_per_symbol`.
    double shannon_over_n0 = 0.0;
};

/// Entry i is step i + 1. Bits and thresholds both rise. Depends only on `layout.body_samples`.
[[nodiscard]] std::vector<ModemStep> step_table(const SlotLayout& layout);

}  // namespace gr::wpcn
