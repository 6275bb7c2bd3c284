#include "planned_policy.h"

#include <wpcn/controller/error.h>

#include <array>
#include <cmath>

namespace gr::wpcn {

void PlannedPolicy::plan_stops(CurveMaker& maker,
                               const std::function<ValueCurve(int slot)>& stop_value) {
    const int slots = problem().slots;
    const ChannelLevels& channel = problem().channel;
    stop_values_.resize(slots);
    wait_values_.resize(slots);
    thresholds_j_.assign(slots, 0.0);

    ValueCurve next_value;
    std::vector<Branch> harvests;
    for (std::size_t n = 0; n < channel.gains.size(); ++n) {
        harvests.push_back(
            {.probability = channel.probabilities[n],
             .options = {{.then = &next_value, .cost = -problem().harvest_j(channel.gains[n])}}});
    }
    for (int slot = slots; slot >= 1; --slot) {
        stop_values_[slot - 1] = stop_value(slot);
        if (slot < slots) {
            wait_values_[slot - 1] = maker.make(harvests);
            thresholds_j_[slot - 1] = least_stopping_battery_j(slot);
        }
        next_value = maker.make(std::array{Branch{
            .options = {{.then = &stop_values_[slot - 1]}, {.then = &wait_values_[slot - 1]}}}});
    }
}

bool PlannedPolicy::stops(int slot, double battery_j) const noexcept {
    const double stop =
        cautiously([&](double j) { return stop_values_[slot - 1].at(j); }, battery_j);
    const double wait =
        cautiously([&](double j) { return wait_values_[slot - 1].at(j); }, battery_j);
    // Where the plan sees no hope either way, harvesting on may still find some.
    return stop > 0 && stop >= wait * (1 - value_tie);
}

// Both values are linear between their knots, so the decision changes at most once between two.
double PlannedPolicy::least_stopping_battery_j(int slot) const {
    std::vector<double> knots = stop_values_[slot - 1].knots();
    if (stop_values_[slot - 1].is_exact() || wait_values_[slot - 1].is_exact()) {
        const std::vector<double> more = wait_values_[slot - 1].knots();
        knots.insert(knots.end(), more.begin(), more.end());
    }
    double above_j = HUGE_VAL;
    double below_j = 0;
    for (const double knot : knots) {
        for (const double battery_j : {knot, knot / cautious_battery_share}) {
            above_j = battery_j < above_j && stops(slot, battery_j) ? battery_j : above_j;
        }
    }
    if (above_j == HUGE_VAL) {
        return above_j;
    }
    for (const double knot : knots) {
        below_j = knot < above_j ? std::max(below_j, knot) : below_j;
    }
    for (int halving = 0; halving < 60; ++halving) {
        const double middle_j = (below_j + above_j) / 2;
        (stops(slot, middle_j) ? above_j : below_j) = middle_j;
    }
    return above_j;
}

double PlannedPolicy::threshold_j(const FrameState& state) const {
    return thresholds_j_[state.slot - 1] + problem().sensing_j(state.packet);
}

bool PlannedPolicy::should_stop(const FrameState& state) const {
    return state.battery_j >= threshold_j(state) &&
           stops(state.slot, state.battery_j - problem().sensing_j(state.packet));
}

std::size_t PlannedPolicy::table_bytes() const {
    return total_bytes(stop_values_) + total_bytes(wait_values_) +
           thresholds_j_.size() * sizeof(double);
}

void require_no_peak(const Problem& problem, const std::string& policy) {
    if (problem.rate.peak_j() != RateModel::no_peak) {
        throw InputError("policy.name: " + policy +
                         " plans for a peak power only on steps; set rate.model to steps or modem, "
                         "or leave out radio.wpd.peak_power_dbm");
    }
}

double largest_battery_j(const Problem& problem, double fallback_j) {
    double most_j = 0;
    for (const double gain : problem.channel.gains) {
        most_j = std::max(most_j, problem.harvest_j(gain));
    }
    return most_j > 0 ? 2 * problem.slots * most_j : fallback_j;
}

}  // namespace gr::wpcn
