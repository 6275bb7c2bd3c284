#include <wpcn/controller/limits.h>
#include <wpcn/controller/problem.h>

#include "checks.h"

namespace gr::wpcn {

void validate(const Problem& problem) {
    require_between("frame.slots", problem.slots, min_slots, max_slots);
    require_positive("frame.slot_ms, as seconds", problem.slot_s);
    require_positive("beacon.power_dbm, as watts", problem.beacon_w);
    validate(problem.channel);
    // Far outside anything physical, and far enough inside a double for every sum and product.
    constexpr double widest = 1e100;
    const double top_gain = problem.channel.gains.back();
    require_between("channel: the highest gain", top_gain, 1 / widest, widest);
    require_between("beacon.power_dbm, as joules received in a slot",
                    problem.beacon_w * problem.slot_s * top_gain, 1 / widest, widest);
    require_count("sensing.packets", problem.packets.size(), 0, max_packets);
    for (const Packet& packet : problem.packets) {
        require_positive("sensing.packets: bits", packet.bits);
        require_between("sensing.packets: utility", packet.utility, 0, 1e30);
        require_not_negative("sensing.packets: energy_j", packet.energy_j);
    }
    if (problem.fixed_stop_slot) {
        require_between("policy.stop_slot", *problem.fixed_stop_slot, 1, problem.slots);
    }
}

}  // namespace gr::wpcn
