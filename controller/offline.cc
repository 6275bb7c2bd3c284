#include <wpcn/controller/offline.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "checks.h"
#include "knapsack.h"
#include "weight.h"

namespace gr::wpcn {
namespace {

void check_gains(const Problem& problem, std::span<const double> gains) {
    if (std::ssize(gains) != problem.slots) {
        throw InputError("policy.name: offline needs the true gain of each of the frame's " +
                         std::to_string(problem.slots) + " slots, and has " +
                         std::to_string(gains.size()) +
                         "; use a channel whose gains are known, or another policy");
    }
    for (const double gain : gains) {
        require_not_negative("the gains for the offline bound", gain);
    }
}

/// What a stop in each slot has to spend; negative where the WPD may not stop. As in the
/// controller, a fixed stop slot slips until the packet can be paid for.
std::vector<double> stop_budgets_j(const Problem& problem, std::span<const double> gains,
                                   double sensing_j) {
    std::vector<double> budgets_j(gains.size(), -1.0);
    double battery_j = 0;
    for (int slot = 1; slot <= problem.slots; ++slot) {
        if (slot >= problem.fixed_stop_slot.value_or(2) &&
            battery_j * (1 + RateModel::tolerance) >= sensing_j) {
            budgets_j[slot - 1] = std::max(battery_j - sensing_j, 0.0);
            if (problem.fixed_stop_slot) {
                break;
            }
        }
        battery_j += problem.harvest_j(gains[slot - 1]);
    }
    return budgets_j;
}

/// Splits a battery over a frame's last slots in proportion to their weights, within the peak.
class MonomialSplit {
public:
    MonomialSplit(const RateModel& rate, std::span<const double> gains)
        : rate_(rate),
          gains_(gains),
          top_gain_(*std::max_element(gains.begin(), gains.end())),
          weights_(gains.size(), 0.0) {
        for (std::size_t i = 0; i < gains.size() && top_gain_ > 0; ++i) {
            weights_[i] = slot_weight(gains[i] / top_gain_, rate.monomial().order);
        }
        if (rate.peak_j() != RateModel::no_peak) {
            weakest_first_.resize(gains.size());
            std::iota(weakest_first_.begin(), weakest_first_.end(), 0);
            std::sort(weakest_first_.begin(), weakest_first_.end(),
                      [&](int a, int b) { return weights_[a] < weights_[b]; });
        }
    }

    /// The stop slot with the most bits, and those bits.
    [[nodiscard]] Schedule best_stop(std::span<const double> budgets_j) const {
        const Monomial& monomial = rate_.monomial();
        Schedule best{.stop_slot = static_cast<int>(gains_.size())};
        double total_weight = 0;
        for (int stop = best.stop_slot; stop >= 1; --stop) {
            total_weight += weights_[stop - 1];
            const double budget_j = budgets_j[stop - 1];
            if (budget_j < 0 || total_weight == 0) {
                continue;
            }
            double bits = total_weight * monomial.bits(budget_j * top_gain_ / total_weight);
            if (bits > best.bits && !weakest_first_.empty()) {
                const std::vector<double> spend_j = split_j(stop, budget_j);
                bits = std::inner_product(
                    spend_j.begin(), spend_j.end(), gains_.begin(), 0.0, std::plus<>(),
                    [&](double energy_j, double gain) { return monomial.bits(energy_j * gain); });
            }
            if (bits > best.bits) {
                best = {.stop_slot = stop, .bits = bits};
            }
        }
        return best;
    }

    [[nodiscard]] std::vector<double> split_j(int stop, double budget_j) const {
        const int first = stop - 1;
        double j_per_weight =
            budget_j / std::accumulate(weights_.begin() + first, weights_.end(), 0.0);
        // With the strongest `capped` slots at the peak, the rest share what is left. Each count
        // gives a level that is no higher than the true one, and the right count gives that.
        double weak_weight = 0;
        auto capped = std::ssize(gains_) - first;
        for (const int i : weakest_first_) {
            if (i >= first) {
                weak_weight += weights_[i];
                const double left_j = budget_j - static_cast<double>(--capped) * rate_.peak_j();
                j_per_weight = std::max(j_per_weight, weak_weight > 0 ? left_j / weak_weight : 0);
            }
        }
        std::vector<double> spend_j(gains_.size(), 0.0);
        for (std::size_t i = first; i < gains_.size(); ++i) {
            spend_j[i] = weights_[i] > 0 ? std::min(j_per_weight * weights_[i], rate_.peak_j()) : 0;
        }
        return spend_j;
    }

private:
    const RateModel& rate_;
    std::span<const double> gains_;
    double top_gain_;
    std::vector<double> weights_;
    std::vector<int> weakest_first_;  ///< Empty without a peak.
};

/// Fills in each packet's fate, given whether some budgets can carry some bits.
template <class Reaches>
void judge_packets(const Problem& problem, std::span<const double> gains, OfflineBound& bound,
                   Reaches reaches) {
    for (const Packet& packet : problem.packets) {
        const bool deliverable =
            reaches(stop_budgets_j(problem, gains, packet.energy_j), packet.bits);
        bound.deliverable.push_back(deliverable);
        bound.utility = std::max(bound.utility, deliverable ? packet.utility : 0);
    }
}

}  // namespace

OfflineBound offline_bound(const Problem& problem, std::span<const double> gains) {
    check_gains(problem, gains);
    const std::vector<double> budgets_j = stop_budgets_j(problem, gains, 0);
    OfflineBound bound;
    if (problem.rate.has_steps()) {
        const StepKnapsack knapsack(problem.rate, gains);
        const StepKnapsack::Choice choice = knapsack.best(budgets_j).value();
        bound = {.bits = choice.bits, .stop_slot = choice.stop_slot};
        judge_packets(problem, gains, bound, [&](const std::vector<double>& left_j, double bits) {
            return knapsack.reaches(left_j, bits);
        });
    } else {
        const MonomialSplit split(problem.rate, gains);
        const Schedule best = split.best_stop(budgets_j);
        bound = {.bits = best.bits, .stop_slot = problem.fixed_stop_slot.value_or(best.stop_slot)};
        judge_packets(problem, gains, bound, [&](const std::vector<double>& left_j, double bits) {
            return split.best_stop(left_j).bits >= bits * (1 - RateModel::tolerance);
        });
    }
    return bound;
}

Schedule offline_schedule(const Problem& problem, std::span<const double> gains, double sensing_j) {
    check_gains(problem, gains);
    const std::vector<double> budgets_j = stop_budgets_j(problem, gains, sensing_j);
    Schedule schedule{.stop_slot = problem.slots};
    if (!problem.rate.has_steps()) {
        const MonomialSplit split(problem.rate, gains);
        schedule = split.best_stop(budgets_j);
        if (schedule.bits > 0) {
            schedule.spend_j = split.split_j(schedule.stop_slot, budgets_j[schedule.stop_slot - 1]);
        }
    } else if (auto choice = StepKnapsack(problem.rate, gains).best(budgets_j)) {
        schedule = {.stop_slot = choice->stop_slot, .bits = choice->bits, .steps = choice->steps};
        for (std::size_t i = 0; i < gains.size(); ++i) {
            const int step = schedule.steps[i];
            schedule.spend_j.push_back(step > 0 ? problem.rate.step_cost_j(step, gains[i]) : 0);
        }
    }
    schedule.spend_j.resize(gains.size());
    schedule.steps.resize(gains.size());
    schedule.left_j.resize(gains.size());
    std::partial_sum(schedule.spend_j.rbegin(), schedule.spend_j.rend(), schedule.left_j.rbegin());
    return schedule;
}

}  // namespace gr::wpcn
