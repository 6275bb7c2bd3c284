#include <wpcn/controller/paper.h>

#include <array>
#include <cmath>
#include <tuple>

#include "built_in.h"
#include "checks.h"
#include "planned_policy.h"
#include "step_plan.h"
#include "weight.h"

namespace gr::wpcn {
namespace {

/// The best chance of sending a packet on the monomial. A battery E carries L bits over slots whose
/// weights sum to at least z = (lambda L^m / E)^(1/(m-1)). Spending the share w / z of it in a slot
/// of weight w lowers z by just w, and nothing lowers it more. So that is the best spend, and the
/// chance is that of the remaining slots' weights reaching z: one curve for each slot.
class MonomialPlan {
public:
    explicit MonomialPlan(const Problem& problem)
        : monomial_(problem.rate.monomial()),
          top_gain_(problem.channel.gains.back()),
          shortfalls_(problem.slots + 1, ValueCurve(1)) {
        const ChannelLevels& channel = problem.channel;
        std::vector<Branch> branches;
        double least_weight = 1;
        for (std::size_t n = 0; n < channel.gains.size(); ++n) {
            const double weight = slot_weight(channel.gains[n] / top_gain_, monomial_.order);
            branches.push_back(
                {.probability = channel.probabilities[n], .options = {{.cost = weight}}});
            least_weight = weight > 0 ? std::min(least_weight, weight) : least_weight;
        }
        // Interpolation blurs a sum unless the nodes are about as close as its terms are large.
        GridNeeds needs{
            .policy = "deadline",
            .bottom = least_weight,
            .top = problem.slots + 1.0,
            .least_fineness = std::max(6, std::ilogb(problem.slots) - 1),
            .lookups_per_node =
                problem.slots * static_cast<double>(branches.size() + 8 * problem.packets.size()),
            .curves = 3.0 * problem.slots};
        CurveMaker maker(choose_grid(needs));
        fit_battery_range(problem, needs);
        grid_ = choose_grid(needs);

        for (int slot = problem.slots; slot >= 1; --slot) {
            for (Branch& branch : branches) {
                branch.options.front().then = &shortfalls_[slot];
            }
            shortfalls_[slot - 1] = maker.make(branches);
        }
    }

    [[nodiscard]] double value(int slot, double owed_bits, double battery_j) const noexcept {
        const double needed = needed_weight(owed_bits, battery_j);
        const double chance = 1 - shortfalls_[slot - 1].at(needed * (1 - RateModel::tolerance));
        return chance > value_tie ? chance : 0;
    }

    [[nodiscard]] ValueCurve curve(int slot, double owed_bits) const {
        const ValueCurve& shortfall = shortfalls_[slot - 1];
        if (!shortfall.is_exact()) {
            return ValueCurve::sample(
                grid_, [&](double battery_j) { return value(slot, owed_bits, battery_j); });
        }
        std::vector<double> edges_j{0};
        std::vector<double> chances{0};
        for (std::size_t i = shortfall.edges().size() - 1; i > 0; --i) {
            edges_j.push_back(needed_j(owed_bits, shortfall.edges()[i]));
            chances.push_back(std::max(0.0, 1 - shortfall.levels()[i - 1]));
        }
        return {std::move(edges_j), std::move(chances)};
    }

    [[nodiscard]] double budget_j(const FrameState& state, double gain) const noexcept {
        const double weight = slot_weight(gain / top_gain_, monomial_.order);
        const double needed = needed_weight(state.owed_bits, state.battery_j);
        if (weight < needed) {
            return state.battery_j * weight / needed;
        }
        return gain > 0 ? monomial_.received_j(state.owed_bits) / gain : 0;
    }

    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
    [[nodiscard]] std::size_t bytes() const noexcept { return total_bytes(shortfalls_); }

private:
    [[nodiscard]] double needed_weight(double bits, double battery_j) const noexcept {
        const double m = monomial_.order;
        return std::pow(bits / monomial_.bits(battery_j * top_gain_), m / (m - 1));
    }

    [[nodiscard]] double needed_j(double bits, double weight) const noexcept {
        return monomial_.received_j(bits / weight) * weight / top_gain_;
    }

    /// From the least that could send any packet, to the most that could be harvested.
    void fit_battery_range(const Problem& problem, GridNeeds& needs) const {
        needs.bottom = HUGE_VAL;
        for (const Packet& packet : problem.packets) {
            needs.bottom = std::min(needs.bottom, needed_j(packet.bits, problem.slots));
        }
        needs.top = largest_battery_j(problem, problem.beacon_w * problem.slot_s * top_gain_);
        needs.bottom = std::max(needs.bottom, mean_harvest_j(problem) / 1024);
    }

    Monomial monomial_;
    double top_gain_;
    Grid grid_;
    /// For slots 1..T+1: the chance that the weights from there on sum to at most x.
    std::vector<ValueCurve> shortfalls_;
};

/// The most utility on average. `Plan` gives the chance of sending a packet, and the spending.
template <class Plan>
class Deadline final : public PlannedPolicy {
public:
    template <class... PlanArguments>
    explicit Deadline(const Problem& given, PlanArguments... arguments)
        : PlannedPolicy(given), plan_(problem(), arguments...) {
        CurveMaker maker(plan_.grid());
        const std::vector<Packet>& packets = problem().packets;
        std::vector<ValueCurve> chances(packets.size());
        std::array<Branch, 1> choice;
        for (std::size_t k = 0; k < packets.size(); ++k) {
            choice[0].options.push_back(
                {.then = &chances[k], .cost = packets[k].energy_j, .scale = packets[k].utility});
        }
        plan_stops(maker, [&](int slot) {
            for (std::size_t k = 0; k < packets.size(); ++k) {
                chances[k] = plan_.curve(slot, packets[k].bits);
            }
            return maker.make(choice);
        });
    }

    bool picks_packet() const override { return true; }

    // If none has a chance on the assumed channel, the shortest that can be paid for.
    int pick_packet(const FrameState& state) const override {
        int best = 1;
        std::tuple best_merit(-1.0, false, 0.0);
        for (int number = 1; number <= std::ssize(problem().packets); ++number) {
            const Packet& packet = problem().packets[number - 1];
            const double chance = cautiously(
                [&](double battery_j) {
                    const double left_j = battery_j * (1 + ValueCurve::rounding) - packet.energy_j;
                    return left_j > 0 ? plan_.value(state.slot, packet.bits, left_j) : 0;
                },
                state.battery_j);
            const std::tuple merit(packet.utility * chance, state.battery_j > packet.energy_j,
                                   -packet.bits);
            if (merit > best_merit) {
                best = number;
                best_merit = merit;
            }
        }
        return best;
    }

    double budget_j(const FrameState& state, double gain) const override {
        return plan_.budget_j(state, gain);
    }

    std::size_t table_bytes() const override {
        return PlannedPolicy::table_bytes() + plan_.bytes();
    }

private:
    Plan plan_;
};

}  // namespace

std::shared_ptr<const Policy> make_deadline(const Problem& problem) {
    if (problem.packets.empty()) {
        throw InputError(
            "policy.name: deadline needs packets to deliver; give sensing.packets, or use "
            "staircase for the most bits");
    }
    if (problem.rate.has_steps()) {
        return std::make_shared<Deadline<StepPlan>>(problem, StepPlan::Goal::delivery);
    }
    require_no_peak(problem, "deadline");
    return std::make_shared<Deadline<MonomialPlan>>(problem);
}

}  // namespace gr::wpcn
