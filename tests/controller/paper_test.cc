#include <wpcn/controller/paper.h>

#include <cmath>
#include <numeric>

#include "reference.h"

namespace gr::wpcn {
namespace {

void expect_same(const std::vector<double>& actual, const std::vector<double>& expected) {
    ASSERT_EQ(actual.size(), expected.size());
    for (std::size_t i = 0; i < actual.size(); ++i) {
        EXPECT_NEAR(actual[i], expected[i], 1e-12 * expected[i]) << "element " << i;
    }
}

std::vector<double> scaled(std::vector<double> values, double factor) {
    for (double& value : values) {
        value *= factor;
    }
    return values;
}

TEST(Paper, TablesMatchTheReference) {
    for (const ReferenceTables& reference : reference_tables()) {
        const Problem problem = paper_problem(reference.channel, 10);
        const OnlineTables tables(problem);
        expect_same(problem.channel.gains, reference.gains);
        expect_same(tables.q(), reference.q);
        expect_same(tables.thresholds_j(), reference.thresholds_j);
    }
}

TEST(Paper, OneFrameMatchesTheReference) {
    for (const ReferenceTables& reference : reference_tables()) {
        const Problem problem = paper_problem(reference.channel, 10);
        const auto& gains = reference.frame_gains;
        const FrameResult online = Controller({.problem = problem}).play_frame(gains);
        EXPECT_EQ(online.stop_slot, reference.online_stop_slot);
        expect_same({online.bits, offline_bound(problem, gains).bits,
                     Controller({.problem = problem, .policy = "offline"}).play_frame(gains).bits},
                    {reference.online_bits, reference.offline_bits, reference.offline_bits});
    }
}

TEST(Paper, MeansMatchTheReference) {
    double worst = 0;
    for (const ReferenceMeans& reference : reference_means()) {
        const Problem problem = paper_problem(reference.channel, reference.slots);
        const auto check = [&](const std::string& policy, double expected) {
            const Means means = simulate({.problem = problem, .policy = policy}, reference.channel,
                                         1'500'000 / reference.slots);
            EXPECT_NEAR(means.bits / expected, 1, 0.005) << policy << " " << reference.slots;
            worst = std::max(worst, std::abs(means.bits / expected - 1));
            return means;
        };
        EXPECT_NEAR(check("online", reference.online).stop_slot / reference.online_stop_slot, 1,
                    0.003);
        check("offline", reference.offline);
        check("uniform", reference.uniform);
        check("halving", reference.halving);
    }
    report("worst of 36 means against the reference, %", 100 * worst);
}

TEST(Paper, FixedStopMeansAreExact) {
    for (const double order : {1.2, 3.0, 8.0}) {
        Problem problem = paper_problem(rayleigh(3), 6);
        problem.rate = RateModel(Monomial{.order = order});
        for (const auto& entry : {std::pair{"online", SpendRule::online},
                                  {"uniform", SpendRule::uniform},
                                  {"halving", SpendRule::halving}}) {
            const std::vector<double> means = fixed_stop_mean_bits(problem, entry.second);
            for (int stop = 1; stop <= problem.slots; ++stop) {
                problem.fixed_stop_slot = stop;
                const Means exact = exact_means({.problem = problem, .policy = entry.first});
                EXPECT_NEAR(means[stop - 1], exact.bits, 1e-9 * exact.bits) << entry.first;
                EXPECT_NEAR(exact.stop_slot, stop, 1e-9);
            }
        }
    }
}

TEST(Paper, TablesScaleWithThePathLoss) {
    for (const double order : {1.01, 3.0, 20.0}) {
        Problem near = paper_problem(rayleigh(20), 15);
        near.rate = RateModel(Monomial{.order = order});
        Problem far = near;
        far.channel.gains = scaled(near.channel.gains, 1e-9);
        const OnlineTables tables(near);
        expect_same(OnlineTables(far).q(), scaled(tables.q(), std::pow(1e-9, 1 / order)));
        EXPECT_NEAR(OnlineTables(far).thresholds_j()[3] / tables.thresholds_j()[3], 1e-9, 1e-18);
        EXPECT_NEAR(OnlineTables(far).spend_fraction(9, 2e-9), tables.spend_fraction(9, 2), 1e-9);
    }
}

// With n equal slots left, Q = n^(2/3) and the threshold is e / ((n / (n - 1))^2 - 1).
TEST(Paper, StaticChannelHasClosedForms) {
    const OnlineTables tables(paper_problem({.kind = ChannelKind::static_gain}, 9));
    EXPECT_NEAR(tables.q()[1], 4, 1e-12);
    EXPECT_NEAR(tables.thresholds_j()[6], 1e-4 / 1.25, 1e-16);
    EXPECT_NEAR(tables.spend_fraction(6, 1), 0.25, 1e-12);
    EXPECT_NEAR(tables.mean_bits(2, 1e-3), 4000, 1e-9);
}

TEST(Paper, BanditArmsHaveTheirKnownChances) {
    const std::vector<double> chances{1.000, 0.875, 0.603};
    for (std::size_t k = 0; k < chances.size(); ++k) {
        Problem problem = sensing_problem();
        problem.packets = {problem.packets[k]};
        const Means means = simulate({.problem = problem}, rayleigh(30), 100'000);
        EXPECT_NEAR(means.utility / problem.packets[0].utility, chances[k], 0.005);
    }
}

TEST(Offline, FillsSlotsToThePeakAndSharesTheRest) {
    Problem problem = paper_problem(gilbert_elliott(), 4);
    problem.rate = problem.rate.with_peak(3e-4);
    problem.fixed_stop_slot = 2;
    // The weights are 10, 2 and 1, and the battery holds 6e-4 J.
    const Schedule schedule = offline_schedule(problem, std::vector{6.0, 100.0, 4.0, 1.0});
    expect_same(schedule.spend_j, {0, 3e-4, 2e-4, 1e-4});
    expect_same({schedule.bits}, {std::cbrt(3e10) + std::cbrt(8e8) + std::cbrt(1e8)});
}

TEST(Offline, BoundsTheBanditsUtility) {
    const FadingSequence fading(rayleigh(30), 15, 1);
    std::vector<double> gains(15);
    for (const auto& entry : {std::pair{1e-12, 711.0}, {1.5e-12, 662.0}, {2e-12, 614.0}}) {
        const Problem problem = sensing_problem(entry.first);
        double mean = 0;
        constexpr int frames = 20'000;
        for (int frame = 1; frame <= frames; ++frame) {
            fading.fill(frame, gains);
            mean += offline_bound(problem, gains).utility / frames;
        }
        EXPECT_NEAR(mean, entry.second, 3);
    }
}

// A plain table of the least energy for each total, which is slow but has no pruning to get wrong.
TEST(Offline, KnapsackMatchesAFullTableOnLongFrames) {
    for (const ChannelModel& air :
         {ChannelModel{.path_loss_db = 43}, ChannelModel{.path_loss_db = 50, .levels = 3},
          ChannelModel{.kind = ChannelKind::static_gain, .path_loss_db = 46}}) {
        const Problem problem = radio_problem(air, 30);
        std::vector<double> gains(problem.slots);
        for (int frame = 1; frame <= 10; ++frame) {
            FadingSequence(air, problem.slots, 1).fill(frame, gains);
            std::vector<double> least_j(problem.slots * 2200 / 8 + 1, HUGE_VAL);
            least_j[0] = 0;
            int best = 0;
            for (int slot = problem.slots; slot >= 2; --slot) {
                const double battery_j = problem.harvest_j(
                    std::accumulate(gains.begin(), gains.begin() + slot - 1, 0.0));
                for (int total = (problem.slots - slot + 1) * 2200 / 8; total > 0; --total) {
                    for (const RateStep& step : problem.rate.steps()) {
                        if (const int rest = total - static_cast<int>(step.bits) / 8; rest >= 0) {
                            least_j[total] = std::min(
                                least_j[total], least_j[rest] + step.received_j / gains[slot - 1]);
                        }
                    }
                    best = least_j[total] <= battery_j ? std::max(best, total) : best;
                }
            }
            EXPECT_EQ(offline_bound(problem, gains).bits, 8 * best);
        }
    }
}

TEST(Offline, CopesWithMeasurementsOffItsPlan) {
    const ChannelModel air{.path_loss_db = 46};
    const Problem problem = radio_problem(air);
    Controller controller({.problem = problem, .policy = "offline"});
    const FadingSequence fading(air, problem.slots, 1);
    std::vector<double> gains(problem.slots);
    Random noise(1);
    double bound = 0;
    double bits = 0;
    for (int frame = 1; frame <= 300; ++frame) {
        fading.fill(frame, gains);
        controller.begin_frame(gains);
        for (const double gain : gains) {
            const double estimate = gain * (1 + 0.02 * noise.normal());
            if (controller.decide_stop()) {
                controller.spend(estimate);
            } else {
                controller.harvest(problem.beacon_w * estimate, estimate);
            }
            ASSERT_GE(controller.battery_j(), 0);
        }
        bits += controller.end_frame().bits;
        bound += offline_bound(problem, gains).bits;
    }
    EXPECT_GT(bits, 0.98 * bound);
}

TEST(Offline, NeedsTheTrueGains) {
    Controller controller({.problem = paper_problem(rayleigh(4), 5), .policy = "offline"});
    EXPECT_THAT([&] { controller.begin_frame(); }, refuses("offline needs the true gain"));
}

}  // namespace
}  // namespace gr::wpcn
