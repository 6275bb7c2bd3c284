#include <rapidcheck.h>
#include <wpcn/controller/paper.h>
#include <wpcn/controller/units.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "support.h"

namespace gr::wpcn {
namespace {

/// Every run tries the same cases, unless RC_PARAMS asks for others.
template <class Property>
void check(Property property) {
    setenv("RC_PARAMS", "seed=1 max_success=500", 0);
    EXPECT_TRUE(rc::check(property));
}

int pick(int least, int most) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

/// Small whole numbers make the ties that rounding could decide; the others make none.
double amount(bool whole, int most) {
    return whole ? pick(1, most) : pick(100, 1000 * most) / 1000.0;
}

struct Shape {
    int most_slots = 5;
    int most_levels = 3;
    bool steps = true;
    bool packets = false;
};

Problem any_problem(const Shape& shape) {
    const bool whole = pick(0, 1) == 1;
    const double path_gain = std::pow(10, -pick(0, 8));
    ChannelModel model{.kind = ChannelKind::table};
    double total = 0;
    for (int n = pick(1, shape.most_levels); n > 0; --n) {
        model.gains.push_back(n > 1 && pick(0, 3) == 0 ? 0 : path_gain * amount(whole, 4));
        total += model.probabilities.emplace_back(pick(1, 5));
    }
    for (double& probability : model.probabilities) {
        probability /= total;
    }
    Problem problem = paper_problem(model, pick(2, shape.most_slots));
    const double unit_j = 1e-4 * path_gain;
    if (pick(0, 3) == 0) {
        problem.harvester = Harvester({{21, 0.1}, {23, 0.9}, {25, 0.6}}, -to_db(path_gain));
    }
    if (shape.steps) {
        std::vector<RateStep> steps;
        RateStep step;
        for (int k = pick(1, 4); k > 0; --k) {
            step.bits += 100 * amount(whole, 3);
            step.received_j += unit_j * path_gain * amount(whole, 4);
            steps.push_back(step);
        }
        problem.rate = RateModel(steps, pick(0, 2) == 0 ? unit_j * amount(whole, 4) : HUGE_VAL);
    } else {
        const double order = pick(12, 60) / 10.0;
        problem.rate = RateModel(Monomial{order, unit_j * path_gain / std::pow(200, order)});
    }
    for (int k = shape.packets ? pick(1, 3) : 0; k > 0; --k) {
        problem.packets.push_back({.bits = 100 * amount(whole, 8),
                                   .utility = amount(whole, 9),
                                   .energy_j = unit_j * pick(0, 2) * amount(whole, 1)});
    }
    return problem;
}

std::vector<double> any_gains(const Problem& problem) {
    std::vector<double> gains;
    for (int slot = 1; slot <= problem.slots; ++slot) {
        const auto& levels = problem.channel.gains;
        const double gain = levels[pick(0, static_cast<int>(levels.size()) - 1)];
        gains.push_back(pick(0, 2) > 0 ? gain : gain * amount(false, 3));
    }
    return gains;
}

/// The best that `online` does with any one packet, which no learner can beat on average.
double online_utility(const Problem& problem) {
    double best = 0;
    for (const Packet& packet : problem.packets) {
        Problem one = problem;
        one.packets = {packet};
        best = std::max(best, exact_means({.problem = one}).utility);
    }
    return best;
}

/// What the planners may give up to keep a margin among near ties.
constexpr double allowance = 1e-3;

TEST(Property, StaircaseMatchesExhaustiveSearchAndNeverLosesToOnline) {
    check([] {
        const Problem problem = any_problem({});
        const double bits = exact_means({.problem = problem, .policy = "staircase"}).bits;
        const double optimum = exhaustive_optimum(problem);
        RC_ASSERT(std::abs(bits - optimum) <= allowance * optimum);
        RC_ASSERT(bits >= (1 - allowance) * exact_means({.problem = problem}).bits);
    });
}

TEST(Property, DeadlineMatchesExhaustiveSearchAndNeverLosesToOnline) {
    check([] {
        const Problem problem = any_problem({.packets = true});
        const double utility = exact_means({.problem = problem, .policy = "deadline"}).utility;
        const double optimum = exhaustive_optimum(problem);
        RC_ASSERT(std::abs(utility - optimum) <= allowance * optimum);
        RC_ASSERT(utility >= (1 - allowance) * online_utility(problem));
    });
}

TEST(Property, DeadlineNeverLosesToOnlineOnTheMonomial) {
    check([] {
        const Problem problem = any_problem({.most_slots = 7, .steps = false, .packets = true});
        RC_ASSERT(exact_means({.problem = problem, .policy = "deadline"}).utility >=
                  (1 - allowance) * online_utility(problem));
    });
}

// Once stopped, deadline's spending on the monomial needs no foresight at all.
TEST(Property, AfterTheStopDeadlineSendsWhateverOfflineCould) {
    check([] {
        Problem problem = any_problem({.most_slots = 12, .steps = false, .packets = true});
        problem.packets.resize(1);
        problem.fixed_stop_slot = pick(2, problem.slots);
        const std::vector<double> gains = any_gains(problem);
        Controller controller({.problem = problem, .policy = "deadline"});
        const bool deliverable = offline_bound(problem, gains).deliverable[0];
        RC_ASSERT(controller.play_frame(gains).sent == deliverable);
    });
}

TEST(Property, OnlineIsTheBestOfThePapersCausalPolicies) {
    check([] {
        const Problem problem = any_problem({.most_slots = 6, .steps = false});
        const double online = exact_means({.problem = problem}).bits * (1 + 1e-9);
        RC_ASSERT(online >= exact_means({.problem = problem, .policy = "uniform"}).bits);
        RC_ASSERT(online >= exact_means({.problem = problem, .policy = "halving"}).bits);
        const OnlineTables tables(problem);
        RC_ASSERT(std::is_sorted(tables.q().rbegin(), tables.q().rend()));
        RC_ASSERT(std::is_sorted(tables.thresholds_j().rbegin(), tables.thresholds_j().rend()));
    });
}

TEST(Property, TheKnapsackMatchesExhaustiveSearch) {
    check([] {
        Problem problem = any_problem({.most_slots = 8, .packets = true});
        const std::vector<double> gains = any_gains(problem);
        const OfflineBound bound = offline_bound(problem, gains);
        RC_ASSERT(std::abs(bound.bits - exhaustive_offline_bits(problem, gains)) < 1e-6);
        for (std::size_t k = 0; k < problem.packets.size(); ++k) {
            const Packet& packet = problem.packets[k];
            const double bits = exhaustive_offline_bits(problem, gains, packet.energy_j);
            RC_ASSERT(bound.deliverable[k] == (bits >= packet.bits - 1e-6));
        }
        problem.packets.clear();
        Controller offline({.problem = problem, .policy = "offline"});
        RC_ASSERT(std::abs(offline.play_frame(gains).bits - bound.bits) < 1e-6);
    });
}

void check_books(const Problem& problem, const std::vector<double>& gains, const FrameResult& frame,
                 const std::vector<SlotResult>& slots) {
    const double rounding_j = 1e-9 * frame.harvested_j;
    double battery_j = 0;
    double bits = 0;
    for (int t = 1; t <= problem.slots; ++t) {
        const SlotResult& slot = slots[t - 1];
        const Burst& burst = slot.burst;
        RC_ASSERT(std::abs(slot.battery_j - battery_j) <= rounding_j);
        RC_ASSERT(slot.transmit == (t >= frame.stop_slot));
        if (t == frame.stop_slot) {
            RC_ASSERT(t == problem.slots || slot.battery_j >= slot.threshold_j - rounding_j);
            battery_j -= frame.sensing_j;
        }
        battery_j += slot.harvested_j - burst.energy_j;
        RC_ASSERT(battery_j >= -rounding_j);
        RC_ASSERT(burst.energy_j >= 0 && burst.energy_j <= problem.rate.peak_j());
        RC_ASSERT(burst.bits <= problem.rate.burst(burst.energy_j, gains[t - 1]).bits + 1e-5);
        RC_ASSERT(!problem.rate.has_steps() || (burst.energy_j > 0) == (burst.bits > 0));
        bits += burst.bits;
    }
    RC_ASSERT(std::abs(bits - frame.bits) <= 1e-9 * bits);
    if (frame.packet > 0) {
        RC_ASSERT(frame.bits <= problem.packets[frame.packet - 1].bits);
        RC_ASSERT(frame.sent == (frame.bits == problem.packets[frame.packet - 1].bits));
    }
}

TEST(Property, NoPolicyOverspendsOrBeatsTheOfflineBound) {
    check([] {
        const Problem problem =
            any_problem({.most_slots = 12, .steps = pick(0, 1) == 1, .packets = pick(0, 1) == 1});
        std::vector<double> gains = any_gains(problem);
        gains[pick(0, problem.slots - 1)] *= std::array{1.0, 0.0, 1e-300, 1e6}[pick(0, 3)];
        const OfflineBound bound = offline_bound(problem, gains);
        std::vector<SlotResult> slots(problem.slots);
        for (const std::string policy :
             {"online", "offline", "uniform", "halving", "staircase", "deadline"}) {
            if (policy == "deadline" && problem.packets.empty()) {
                continue;
            }
            Controller controller({.problem = problem, .policy = policy});
            const FrameResult frame = controller.play_frame(gains, slots);
            check_books(problem, gains, frame, slots);
            RC_ASSERT(frame.bits <= bound.bits * (1 + 1e-8) + 1e-9);
            RC_ASSERT(frame.utility <= bound.utility);
        }
    });
}

TEST(Property, LevelsKeepTheSamplesMean) {
    check([] {
        std::vector<double> samples(pick(1, 60));
        double mean = 0;
        for (double& sample : samples) {
            sample = 1e-6 * pick(0, 20);
            mean += sample / static_cast<double>(samples.size());
        }
        RC_PRE(mean > 0);
        const int count = pick(1, 25);
        const ChannelLevels levels = levels_from_samples(samples, count);
        validate(levels);
        RC_ASSERT(std::ssize(levels.gains) <= count);
        RC_ASSERT(std::abs(levels.mean_gain() - mean) < 1e-12 * mean);
    });
}

}  // namespace
}  // namespace gr::wpcn
