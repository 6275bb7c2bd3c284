#include "theory.h"

#include <wpcn/controller/paper.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::wpcn {
namespace {

constexpr int battery_cells = 256;
constexpr double max_evaluations = 5e7;

/// J(1, 0) of the paper's stopping problem. At or above the threshold J(t, E) is the closed form
/// (E / lambda)^(1/m) Q(t - 1); below it, the mean of J(t + 1, E + e). That part is tabulated at
/// batteries gamma(t) (i / cells)^2, which crowd where J is steep.
double online_mean_bits(const Problem& problem) {
    const OnlineTables tables(problem);
    const ChannelLevels& levels = problem.channel;
    std::vector<double> harvests_j;
    for (const double gain : levels.gains) {
        harvests_j.push_back(problem.harvest_j(gain));
    }
    std::vector<double> later(battery_cells + 1);
    std::vector<double> now(battery_cells + 1);
    const auto value = [&](int slot, double battery_j) {
        const double threshold_j = tables.thresholds_j()[slot - 1];
        if (battery_j >= threshold_j) {
            return tables.mean_bits(slot, battery_j);
        }
        const double place = std::sqrt(battery_j / threshold_j) * battery_cells;
        const int cell = std::min(static_cast<int>(place), battery_cells - 1);
        return later[cell] + (place - cell) * (later[cell + 1] - later[cell]);
    };
    for (int slot = problem.slots - 1; slot >= 1; --slot) {
        for (int cell = 0; cell <= battery_cells; ++cell) {
            const double root = static_cast<double>(cell) / battery_cells;
            const double battery_j = tables.thresholds_j()[slot - 1] * root * root;
            now[cell] = 0;
            for (std::size_t n = 0; n < harvests_j.size(); ++n) {
                now[cell] += levels.probabilities[n] * value(slot + 1, battery_j + harvests_j[n]);
            }
        }
        std::swap(now, later);
    }
    return value(1, 0);
}

}  // namespace

std::optional<double> theory_bits(const ControllerSettings& settings) {
    const Problem& problem = settings.problem;
    const double evaluations = static_cast<double>(problem.channel.gains.size()) * problem.slots;
    if (!problem.packets.empty() || evaluations * battery_cells > max_evaluations) {
        return std::nullopt;
    }
    SpendRule rule = SpendRule::online;
    if (settings.policy == "uniform") {
        rule = SpendRule::uniform;
    } else if (settings.policy == "halving") {
        rule = SpendRule::halving;
    } else if (settings.policy != "online") {
        return std::nullopt;
    } else if (!problem.fixed_stop_slot) {
        return online_mean_bits(problem);
    }
    const int stop_slot =
        problem.fixed_stop_slot ? *problem.fixed_stop_slot : best_fixed_stop_slot(problem, rule);
    return fixed_stop_mean_bits(problem, rule)[stop_slot - 1];
}

}  // namespace gr::wpcn
