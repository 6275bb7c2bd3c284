#pragma once

#include <wpcn/controller/policy.h>

#include "value_curve.h"

namespace gr::wpcn {

/// Optimal spending on a rate's steps, by a dynamic programme over the slot, the battery and, for a
/// packet, the bits still owed. Its tables have one column, a curve over the battery, for each
/// amount owed.
class StepPlan {
public:
    enum class Goal { bits, delivery };

    /// Keeps a reference to `problem`. Throws InputError if it is too large to plan.
    StepPlan(const Problem& problem, Goal goal);

    /// Before the gain of transmit slot `slot` is known: the mean bits still to come, or the chance
    /// of sending `owed_bits`.
    [[nodiscard]] double value(int slot, double owed_bits, double battery_j) const noexcept;
    /// The same over every battery, for an `owed_bits` that is a whole packet's.
    [[nodiscard]] ValueCurve curve(int slot, double owed_bits) const;

    /// The cost of the best step at this gain; 0 for silence.
    [[nodiscard]] double budget_j(const FrameState& state, double gain) const noexcept;

    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
    [[nodiscard]] std::size_t bytes() const noexcept { return total_bytes(curves_); }

private:
    /// Where an amount owed falls among the columns, and what getting there earns.
    struct Target {
        enum Column { none = -1 };  ///< Nothing more to earn: the packet is sent, or never can be.
        int column = none;
        double share_below = 0;  ///< Weight of the column before.
        double reward = 0;
    };

    void choose_columns();
    [[nodiscard]] GridNeeds grid_needs() const;
    [[nodiscard]] Target target(double owed_bits, int step) const noexcept;
    [[nodiscard]] double value(int slot, const Target& target, double battery_j) const noexcept;
    [[nodiscard]] std::size_t index(int slot, int column) const noexcept;
    [[nodiscard]] bool plan_exactly(int slot, CurveMaker& maker);
    template <int lanes>
    void plan_on_grid(int slot);

    const Problem& problem_;
    Goal goal_;
    /// What each column owes, rising. Owing less than a sum of steps is the same as owing that sum,
    /// so the first `exact_columns_` are those sums; any others are evenly spaced, and blended.
    std::vector<double> owed_bits_;
    int exact_columns_ = 1;
    double rounding_bits_ = 0;
    /// For each level, the costs of silence and of each step within the peak.
    std::vector<std::vector<double>> costs_j_;
    Grid grid_;
    std::vector<ValueCurve> curves_;  ///< For slots 1..T+1.
};

}  // namespace gr::wpcn
