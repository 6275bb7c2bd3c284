#pragma once

#include <wpcn/experiment/node.h>

#include <string>
#include <vector>

namespace gr::wpcn {

/// `emulator.ap` or `emulator.wpd`: how one virtual radio differs from its data sheet.
struct EmulatorNodeConfig {
    double clock_error_ppm = 0.0;
    double time_offset_s = 0.0;
    double tx_gain_error_db = 0.0;
    double rx_gain_error_db = 0.0;
    bool power_reference = false;  ///< whether it offers UHD's power reference
};

/// One item of `emulator.faults`.
struct EmulatorFaultConfig {
    enum class Kind { overflow, underflow, late, unplug };

    double at_s = 0.0;  ///< from the start of the first frame
    Node node = Node::wpd;
    Kind kind = Kind::overflow;
};

/// The `emulator` section: the truth about the virtual bench, which the nodes never read.
/// Its keys are in config_emulator.cc.
struct EmulatorConfig {
    enum class Clock { lockstep, wall };

    Clock clock = Clock::lockstep;
    std::string profile = "b210";  ///< a name that radio_profile() knows
    std::string air;               ///< the name under which two processes meet; may be empty
    double latency_us = 100.0;
    double noise_figure_db = 8.0;
    double delay_samples = 0.0;
    double extra_loss_db = 0.0;
    double uplink_mismatch_db = 0.0;
    EmulatorNodeConfig ap;
    EmulatorNodeConfig wpd;
    std::vector<EmulatorFaultConfig> faults;

    [[nodiscard]] const EmulatorNodeConfig& node(Node which) const {
        return which == Node::ap ? ap : wpd;
    }
};

}  // namespace gr::wpcn
