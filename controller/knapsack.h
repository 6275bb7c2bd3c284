#pragma once

#include <wpcn/controller/rate.h>

#include <optional>
#include <span>
#include <vector>

namespace gr::wpcn {

/// The best stop slot and step for each slot of a frame whose gains are known: for every stop slot,
/// a multiple-choice knapsack. Linear relaxations rule out most stop slots. For the rest, a search
/// starts from the relaxed answer and changes first the slots where a change loses least, until no
/// change can pay. The result is exact.
class StepKnapsack {
public:
    struct Choice {
        int stop_slot = 0;
        double bits = 0;
        std::vector<int> steps;  ///< Element 0 is slot 1.
    };

    /// Keeps references to both.
    StepKnapsack(const RateModel& rate, std::span<const double> gains);

    /// `budgets_j[t - 1]` is what a stop in slot t has to spend; negative forbids that stop, and
    /// the others must rise. Empty if every stop is forbidden.
    [[nodiscard]] std::optional<Choice> best(std::span<const double> budgets_j) const;

    /// Whether best() would carry at least `bits`; usually much quicker.
    [[nodiscard]] bool reaches(std::span<const double> budgets_j, double bits) const;

private:
    /// A move from one step to the next on a slot's concave hull.
    struct Upgrade {
        double bits_per_j;
        double cost_j;
        double bits;
        int slot;
        int step;
    };

    /// One stop slot's relaxation: it takes the first `upgrades` whole, and part of the next.
    struct Relaxation {
        int stop_slot;
        double budget_j;
        std::size_t upgrades;
        double price;  ///< Bits a joule of that next upgrade.
        double whole_bits;
        double bound_bits;
    };

    [[nodiscard]] double bits_of(int step) const;
    [[nodiscard]] double cost_j(int slot, int step) const;
    [[nodiscard]] std::vector<Relaxation> relax(std::span<const double> budgets_j) const;
    [[nodiscard]] Choice rounded_down(const Relaxation& relaxation) const;
    /// Replaces `best` if this stop slot can beat its bits.
    void improve(const Relaxation& relaxation, Choice& best) const;

    const RateModel& rate_;
    std::span<const double> gains_;
    std::vector<int> top_steps_;     ///< The highest that each slot can send within the peak.
    std::vector<Upgrade> upgrades_;  ///< Most bits a joule first.
    double least_gain_bits_;         ///< Two totals that differ do so by at least this.
};

}  // namespace gr::wpcn
