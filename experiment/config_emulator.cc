// The keys of the `emulator` section.
#include "config_keys.h"

#include <wpcn/experiment/radio_profile.h>

namespace gr::wpcn {
namespace {

constexpr std::size_t max_faults = 10'000;

void describe_node(KeyTable& keys, EmulatorNodeConfig& node) {
    keys.number("clock_error_ppm", node.clock_error_ppm, {-1000, 1000},
                "of its carrier and its sample clock");
    keys.number("time_offset_s", node.time_offset_s, {-2e9, 2e9},
                "what its clock reads at the start");
    keys.number("tx_gain_error_db", node.tx_gain_error_db, {-60, 60},
                "how much more it sends than its data sheet says");
    keys.number("rx_gain_error_db", node.rx_gain_error_db, {-60, 60},
                "how much more it reads than its data sheet says");
    keys.flag("power_reference", node.power_reference, "whether it offers UHD's power reference");
}

void describe_fault(KeyTable& keys, EmulatorFaultConfig& fault) {
    keys.number("at_s", fault.at_s, {0, 1e9}, "from the start of the first frame").required();
    keys.choice("node", fault.node, {"ap", "wpd"}, "the radio that it strikes").required();
    keys.choice("kind", fault.kind, {"overflow", "underflow", "late", "unplug"},
                "underflow and late hit that node's next burst")
        .required();
}

}  // namespace

void describe_emulator(KeyTable& keys, EmulatorConfig& emulator) {
    std::vector<std::string> profiles;
    for (const auto& profile : radio_profiles()) {
        profiles.emplace_back(profile.name);
    }
    keys.choice("clock", emulator.clock, {"lockstep", "wall"},
                "lockstep is repeatable and as fast as the CPU; wall is real time");
    keys.choice("profile", emulator.profile, profiles,
                "sets gain ranges, master clock, output power and late-burst policy");
    keys.text("air", emulator.air, "the name under which two processes meet").example("bench1");
    keys.number("latency_us", emulator.latency_us, {0, 1e6}, "between a radio and its host");
    keys.number("noise_figure_db", emulator.noise_figure_db, {0, 100}, "of both receivers");
    keys.number("delay_samples", emulator.delay_samples, {0, 1e5}, "one way; may be fractional");
    keys.number("extra_loss_db", emulator.extra_loss_db, {-60, 300},
                "loss that the nodes were not told of; for air, the whole loss");
    keys.number("uplink_mismatch_db", emulator.uplink_mismatch_db, {-60, 300},
                "how much more the uplink loses than the downlink");
    keys.list("faults", emulator.faults, max_faults, describe_fault, "faults to inject")
        .example("[{at_s: 0.5, node: wpd, kind: overflow}]");
    keys.section("ap", emulator.ap, describe_node, "the access point's virtual radio");
    keys.section("wpd", emulator.wpd, describe_node, "the wireless powered device's virtual radio");
}

}  // namespace gr::wpcn
