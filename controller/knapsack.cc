#include "knapsack.h"

#include <wpcn/controller/error.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace gr::wpcn {
namespace {

/// Lets a sum of costs that equals the budget on paper fit it in floating point too.
constexpr double rounding = 1e-12;
constexpr std::size_t max_changes = 20'000'000;

/// A whole choice of steps, as a chain of changes to the relaxed one.
struct Candidate {
    double cost_j;
    double bits;
    int last_change;
};

struct Change {
    int previous;
    std::int16_t slot;
    std::int16_t step;
};

/// Merges two lists in order of cost, and keeps those that no cheaper one matches in bits.
void merge_frontiers(const std::vector<Candidate>& first, const std::vector<Candidate>& second,
                     std::vector<Candidate>& merged) {
    merged.clear();
    auto a = first.begin();
    auto b = second.begin();
    while (a != first.end() || b != second.end()) {
        const bool from_first = b == second.end() || (a != first.end() && a->cost_j <= b->cost_j);
        const Candidate& next = from_first ? *a++ : *b++;
        if (merged.empty() || next.bits > merged.back().bits * (1 + rounding)) {
            merged.push_back(next);
        }
    }
}

double least_difference(const std::vector<RateStep>& steps) {
    std::int64_t divisor = 0;
    for (const RateStep& step : steps) {
        if (step.bits != std::floor(step.bits)) {
            return steps.back().bits * 1e-9;
        }
        divisor = std::gcd(divisor, static_cast<std::int64_t>(step.bits));
    }
    return static_cast<double>(divisor) * (1 - 1e-4);
}

}  // namespace

StepKnapsack::StepKnapsack(const RateModel& rate, std::span<const double> gains)
    : rate_(rate), gains_(gains), least_gain_bits_(least_difference(rate.steps())) {
    upgrades_.reserve(gains.size() * rate.steps().size());
    for (int slot = 1; slot <= std::ssize(gains); ++slot) {
        const std::size_t first = upgrades_.size();
        int step = 1;
        for (; step <= std::ssize(rate.steps()); ++step) {
            const double step_j = cost_j(slot, step);
            if (!(step_j > 0 && std::isfinite(step_j)) || step_j > rate.peak_j() * (1 + rounding)) {
                break;
            }
            Upgrade upgrade{.cost_j = step_j - cost_j(slot, step - 1),
                            .bits = bits_of(step) - bits_of(step - 1),
                            .slot = slot,
                            .step = step};
            upgrade.bits_per_j = upgrade.bits / upgrade.cost_j;
            while (upgrades_.size() > first && upgrade.bits_per_j >= upgrades_.back().bits_per_j) {
                upgrade.cost_j += upgrades_.back().cost_j;
                upgrade.bits += upgrades_.back().bits;
                upgrade.bits_per_j = upgrade.bits / upgrade.cost_j;
                upgrades_.pop_back();
            }
            upgrades_.push_back(upgrade);
        }
        top_steps_.push_back(step - 1);
    }
    std::sort(upgrades_.begin(), upgrades_.end(), [](const Upgrade& a, const Upgrade& b) {
        return a.bits_per_j != b.bits_per_j ? a.bits_per_j > b.bits_per_j : a.slot > b.slot;
    });
}

double StepKnapsack::bits_of(int step) const {
    return step > 0 ? rate_.steps()[step - 1].bits : 0;
}

double StepKnapsack::cost_j(int slot, int step) const {
    return step > 0 ? rate_.step_cost_j(step, gains_[slot - 1]) : 0;
}

// A later stop has more energy for fewer slots, so it takes every upgrade that an earlier one did,
// and one pass serves them all. The result is sorted, highest bound first.
std::vector<StepKnapsack::Relaxation> StepKnapsack::relax(std::span<const double> budgets_j) const {
    std::vector<Relaxation> relaxations;
    relaxations.reserve(gains_.size());
    std::vector<int> steps(gains_.size(), 0);
    std::size_t taken = 0;
    double spent_j = 0;
    double bits = 0;
    for (int stop = 1; stop <= std::ssize(gains_); ++stop) {
        const double budget_j = budgets_j[stop - 1] * (1 + rounding);
        if (budget_j >= 0) {
            for (; taken < upgrades_.size(); ++taken) {
                const Upgrade& upgrade = upgrades_[taken];
                if (upgrade.slot < stop) {
                    continue;
                }
                if (spent_j + upgrade.cost_j > budget_j) {
                    break;
                }
                spent_j += upgrade.cost_j;
                bits += upgrade.bits;
                steps[upgrade.slot - 1] = upgrade.step;
            }
            const double price = taken < upgrades_.size() ? upgrades_[taken].bits_per_j : 0;
            relaxations.push_back({.stop_slot = stop,
                                   .budget_j = budget_j,
                                   .upgrades = taken,
                                   .price = price,
                                   .whole_bits = bits,
                                   .bound_bits = bits + price * (budget_j - spent_j)});
        }
        spent_j -= cost_j(stop, steps[stop - 1]);
        bits -= bits_of(steps[stop - 1]);
    }
    std::sort(relaxations.begin(), relaxations.end(), [](const auto& a, const auto& b) {
        return a.bound_bits != b.bound_bits ? a.bound_bits > b.bound_bits
                                            : a.stop_slot < b.stop_slot;
    });
    return relaxations;
}

StepKnapsack::Choice StepKnapsack::rounded_down(const Relaxation& relaxation) const {
    Choice choice{.stop_slot = relaxation.stop_slot, .steps = std::vector<int>(gains_.size(), 0)};
    for (const Upgrade& upgrade : std::span(upgrades_).first(relaxation.upgrades)) {
        if (upgrade.slot >= relaxation.stop_slot) {
            choice.steps[upgrade.slot - 1] = upgrade.step;
            choice.bits += upgrade.bits;
        }
    }
    return choice;
}

// At the relaxation's price, any choice carries the bound, less the losses of its changes, less the
// worth of the energy that it leaves. So its losses must fit between the bound and the best so far.
void StepKnapsack::improve(const Relaxation& relaxation, Choice& best) const {
    Choice base = rounded_down(relaxation);
    const auto worth = [&](int slot, int step) {
        return bits_of(step) - relaxation.price * cost_j(slot, step);
    };
    double base_j = 0;
    std::vector<std::pair<double, int>> least_losses;
    for (int slot = base.stop_slot; slot <= std::ssize(gains_); ++slot) {
        const int base_step = base.steps[slot - 1];
        base_j += cost_j(slot, base_step);
        double next_best = -HUGE_VAL;
        for (int step = 0; step <= top_steps_[slot - 1]; ++step) {
            next_best = step == base_step ? next_best : std::max(next_best, worth(slot, step));
        }
        least_losses.emplace_back(worth(slot, base_step) - next_best, slot);
    }
    std::sort(least_losses.begin(), least_losses.end());

    Candidate winner{.cost_j = base_j, .bits = base.bits, .last_change = -1};
    std::vector<Change> changes;
    std::vector<Candidate> frontier{winner};
    std::vector<Candidate> before;
    std::vector<Candidate> changed;
    std::vector<Candidate> merged;
    const auto margin = [&](const Candidate& candidate) {
        return candidate.bits + relaxation.price * (relaxation.budget_j - candidate.cost_j) -
               std::max(best.bits, winner.bits) - least_gain_bits_;
    };
    for (const auto& entry : least_losses) {
        std::erase_if(frontier, [&](const Candidate& c) { return margin(c) < entry.first; });
        if (frontier.empty()) {
            break;
        }
        const int slot = entry.second;
        const int base_step = base.steps[slot - 1];
        before = frontier;
        for (int step = 0; step <= top_steps_[slot - 1]; ++step) {
            const double loss = worth(slot, base_step) - worth(slot, step);
            const double more_j = cost_j(slot, step) - cost_j(slot, base_step);
            const double more_bits = bits_of(step) - bits_of(base_step);
            changed.clear();
            for (const Candidate& from : before) {
                if (step == base_step || margin(from) < loss) {
                    continue;
                }
                changed.push_back({from.cost_j + more_j, from.bits + more_bits,
                                   static_cast<int>(changes.size())});
                changes.push_back({from.last_change, static_cast<std::int16_t>(slot),
                                   static_cast<std::int16_t>(step)});
                if (changed.back().cost_j <= relaxation.budget_j &&
                    changed.back().bits > winner.bits) {
                    winner = changed.back();
                }
            }
            if (changes.size() > max_changes) {
                throw InputError(
                    "rate.steps: the offline bound has too many schedules to compare; give whole "
                    "numbers of bits, or fewer steps or slots");
            }
            if (!changed.empty()) {
                merge_frontiers(frontier, changed, merged);
                frontier.swap(merged);
            }
        }
    }
    if (winner.bits > best.bits) {
        for (int at = winner.last_change; at >= 0; at = changes[at].previous) {
            base.steps[changes[at].slot - 1] = changes[at].step;
        }
        base.bits = winner.bits;
        best = std::move(base);
    }
}

std::optional<StepKnapsack::Choice> StepKnapsack::best(std::span<const double> budgets_j) const {
    const std::vector<Relaxation> relaxations = relax(budgets_j);
    if (relaxations.empty()) {
        return std::nullopt;
    }
    Choice best = rounded_down(relaxations.front());
    for (const Relaxation& relaxation : relaxations) {
        if (relaxation.bound_bits < best.bits + least_gain_bits_) {
            break;
        }
        improve(relaxation, best);
    }
    return best;
}

bool StepKnapsack::reaches(std::span<const double> budgets_j, double bits) const {
    bits *= 1 - RateModel::tolerance;
    const std::vector<Relaxation> relaxations = relax(budgets_j);
    if (relaxations.empty() || relaxations.front().bound_bits < bits) {
        return false;
    }
    return relaxations.front().whole_bits >= bits || best(budgets_j)->bits >= bits;
}

}  // namespace gr::wpcn
