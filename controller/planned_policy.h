#pragma once

#include <wpcn/controller/policy.h>

#include <functional>

#include "value_curve.h"

namespace gr::wpcn {

/// A policy that stops optimally, given what a stop is worth at each slot and battery.
class PlannedPolicy : public Policy {
public:
    using Policy::Policy;

    [[nodiscard]] double threshold_j(const FrameState& state) const final;
    [[nodiscard]] bool should_stop(const FrameState& state) const final;
    [[nodiscard]] std::size_t table_bytes() const override;

protected:
    /// Works back from the last slot. Call it once, from the constructor.
    void plan_stops(CurveMaker& maker, const std::function<ValueCurve(int slot)>& stop_value);

private:
    [[nodiscard]] bool stops(int slot, double battery_j) const noexcept;
    [[nodiscard]] double least_stopping_battery_j(int slot) const;

    // Element 0 is slot 1.
    std::vector<ValueCurve> stop_values_;
    std::vector<ValueCurve> wait_values_;
    std::vector<double> thresholds_j_;
};

/// Values closer than this, relatively, are equal: the tables are single precision.
inline constexpr double value_tie = 1e-6;
inline constexpr double cautious_battery_share = 0.9;

/// `value(battery_j)`, with a trace of its value for a battery a tenth smaller. Among choices that
/// are equal on paper, this picks the one that survives a slightly wrong estimate.
template <class Value>
[[nodiscard]] double cautiously(Value value, double battery_j) {
    constexpr double weight = 1e-4;
    return (1 - weight) * value(battery_j) + weight * value(cautious_battery_share * battery_j);
}

/// Throws InputError for a monomial with a peak, for which `policy` has no optimal plan.
void require_no_peak(const Problem& problem, const std::string& policy);

/// Twice the most that a frame can harvest on the assumed channel, or `fallback_j` if that is 0.
[[nodiscard]] double largest_battery_j(const Problem& problem, double fallback_j);

}  // namespace gr::wpcn
