#pragma once

#include <wpcn/simulation/simulate.h>

#include <string>
#include <vector>

namespace gr::wpcn {

using Overrides = std::vector<std::string>;

inline const std::string floor_20 = "model: rayleigh, levels: 20, quantizer: floor";
inline const std::string floor_30 = "model: rayleigh, levels: 30, quantizer: floor";
inline const std::string gilbert_elliott = "model: gilbert_elliott";
inline const std::string paper_packets =
    "sensing.packets=[{bits: 1000, utility: 500, energy_j: 1e-6}, "
    "{bits: 2500, utility: 700, energy_j: 3e-6}, {bits: 3000, utility: 750, energy_j: 4e-6}]";

/// The paper's link, 15 slots a frame, with these keys of `channel`.
inline Config paper_config(const std::string& channel, const Overrides& overrides = {}) {
    return parse_config(
        "beacon: {power_dbm: 20}\n"
        "harvester: {efficiency: 1}\n"
        "rate: {model: monomial, order: 3, coefficient_j: 1e-12}\n"
        "channel: {" +
            channel + "}\n",
        overrides);
}

inline Overrides operator+(Overrides first, const Overrides& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

}  // namespace gr::wpcn
