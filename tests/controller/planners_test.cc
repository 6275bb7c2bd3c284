#include <wpcn/controller/forecast.h>

#include <cmath>
#include <fstream>
#include <sstream>

#include "support.h"

namespace gr::wpcn {
namespace {

Problem reference_staircase(int slots = 15) {
    Problem problem = paper_problem(rayleigh(20), slots);
    problem.rate = RateModel(reference_steps());
    return problem;
}

TEST(Staircase, ReachesTheReferenceOptimum) {
    const double bits =
        simulate({.problem = reference_staircase(), .policy = "staircase"}, rayleigh(20), 200'000)
            .bits;
    report("staircase bits, against 11624", bits);
    EXPECT_NEAR(bits / 11624, 1, 0.003);
}

TEST(Staircase, BeatsOnlineAtABenchsScale) {
    for (const double loss_db : {43, 48, 53}) {
        const ChannelModel air{.path_loss_db = loss_db};
        const Problem problem = radio_problem(air);
        const auto bits = [&](const std::string& policy) {
            return simulate({.problem = problem, .policy = policy}, air, 5'000).bits;
        };
        EXPECT_GT(bits("staircase"), 1.1 * bits("online")) << loss_db;
        EXPECT_LT(bits("staircase"), bits("offline")) << loss_db;
    }
}

// Knowing the future is worth less and less in a longer frame, so the bound tests the grid there.
TEST(Staircase, NearsTheOfflineBoundInLongFrames) {
    const Problem problem = reference_staircase(300);
    EXPECT_GT(simulate({.problem = problem, .policy = "staircase"}, rayleigh(20), 200).bits,
              0.99 * simulate({.problem = problem, .policy = "offline"}, rayleigh(20), 200).bits);
}

TEST(Staircase, EqualsTheOfflineBoundOnAStaticChannel) {
    for (const double loss_db : {40, 44, 48, 52, 56}) {
        const Problem problem =
            radio_problem({.kind = ChannelKind::static_gain, .path_loss_db = loss_db});
        EXPECT_EQ(exact_means({.problem = problem, .policy = "staircase"}).bits,
                  exact_means({.problem = problem, .policy = "offline"}).bits);
    }
}

TEST(Staircase, IsOnlineOnTheMonomial) {
    Problem problem = paper_problem(rayleigh(3), 5);
    EXPECT_EQ(exact_means({.problem = problem, .policy = "staircase"}).bits,
              exact_means({.problem = problem}).bits);
    problem.rate = problem.rate.with_peak(1e-4);
    EXPECT_THAT([&] { (void)make_policy("staircase", problem); }, refuses("only on steps"));
}

// These have too many jumps for exact tables, so they test the sampled ones.
TEST(SlowPlanners, MatchExhaustiveSearchOnTheGrid) {
    for (const double loss_db : {45, 50}) {
        Problem problem = radio_problem({.path_loss_db = loss_db, .levels = 9}, 5);
        const double bits = exact_means({.problem = problem, .policy = "staircase"}).bits;
        EXPECT_NEAR(bits / exhaustive_optimum(problem), 1, 1e-3);
        problem.packets = {{1000, 5, 1e-12}, {3000, 9, 2e-12}};
        const double utility = exact_means({.problem = problem, .policy = "deadline"}).utility;
        EXPECT_NEAR(utility / exhaustive_optimum(problem), 1, 1e-3);
    }
}

TEST(Deadline, ReachesTheReferenceOptima) {
    struct Case {
        double coefficient_j;
        double best_fixed;
        double picked;
    };
    for (const Case& reference : {Case{1e-12, 626, 653}, {1.5e-12, 501, 588}, {2e-12, 500, 542}}) {
        const auto utility = [](const Problem& problem) {
            return simulate({.problem = problem, .policy = "deadline"}, rayleigh(30), 100'000)
                .utility;
        };
        const Problem problem = sensing_problem(reference.coefficient_j);
        double best_fixed = 0;
        for (const Packet& packet : problem.packets) {
            Problem one = problem;
            one.packets = {packet};
            best_fixed = std::max(best_fixed, utility(one));
        }
        const double picked = utility(problem);
        report("deadline, best fixed packet", best_fixed);
        report("deadline, picked at the stop", picked);
        EXPECT_NEAR(best_fixed / reference.best_fixed, 1, 0.007);
        EXPECT_NEAR(picked / reference.picked, 1, 0.007);
    }
}

// A fine ladder of steps on the monomial must come close to it from below: two unrelated planners.
TEST(Deadline, AgreesBetweenStepsAndTheMonomial) {
    Problem problem = sensing_problem();
    const double smooth =
        simulate({.problem = problem, .policy = "deadline"}, rayleigh(30), 30'000).utility;
    std::vector<RateStep> ladder;
    for (int bits = 25; bits <= 1000; bits += 25) {
        ladder.push_back({1.0 * bits, problem.rate.monomial().received_j(bits)});
    }
    problem.rate = RateModel(ladder);
    const double stepped =
        simulate({.problem = problem, .policy = "deadline"}, rayleigh(30), 30'000).utility;
    EXPECT_NEAR(stepped / smooth, 0.997, 0.005);
}

// One bit more on a step leaves the problem nearly the same, but with too many sums to list.
TEST(Deadline, BlendsColumnsForLongPackets) {
    const ChannelModel air{.path_loss_db = 45, .levels = 12};
    Problem problem = radio_problem(air);
    problem.packets = {{9'000, 5, 0}, {12'000, 7, 0}, {15'000, 9, 0}};
    const auto utility = [&](double extra_bits) {
        problem.rate = RateModel({{250 + extra_bits, 1.5e-17},
                                  {500 + extra_bits, 3e-17},
                                  {1000 + extra_bits, 1e-16},
                                  {2000 + extra_bits, 7e-16}});
        return simulate({.problem = problem, .policy = "deadline"}, air, 30'000).utility;
    };
    EXPECT_NEAR(utility(1) / utility(0), 1, 0.01);
}

TEST(Deadline, KeepsAMarginWhereItCostsNothing) {
    const ChannelModel air{.kind = ChannelKind::static_gain, .path_loss_db = 46};
    Problem problem = radio_problem(air);
    problem.packets = {{6'000, 1, 1e-12}};
    Controller controller({.problem = problem, .policy = "deadline"});
    Random noise(1);
    std::vector<double> gains(problem.slots);
    for (int frame = 1; frame <= 500; ++frame) {
        for (double& gain : gains) {
            gain = problem.channel.gains[0] * (1 + 0.02 * noise.normal());
        }
        ASSERT_TRUE(controller.play_frame(gains).sent) << frame;
    }
}

TEST(Planners, RefuseWhatTheyCannotPlan) {
    Problem problem = radio_problem({.path_loss_db = 43, .levels = 4096}, 10'000);
    EXPECT_THAT([&] { (void)make_policy("staircase", problem); }, refuses("lower frame.slots"));
    EXPECT_THAT([&] { (void)make_policy("deadline", problem); }, refuses("give sensing.packets"));
    problem.packets = {{1e6, 1, 0}};
    EXPECT_THAT([&] { (void)make_policy("deadline", problem); }, refuses("lower frame.slots"));
    problem.rate = RateModel();
    EXPECT_THAT([&] { (void)make_policy("deadline", problem); }, refuses("lower frame.slots"));
}

TEST(Forecast, CountsStepsAndWhatThePeakLimits) {
    // Stopping in slot 2 of 2 spends one harvest: 1e-4 J or 4e-4 J, at gain 1 or 4.
    Problem problem = paper_problem(
        {.kind = ChannelKind::table, .gains = {1, 4}, .probabilities = {0.75, 0.25}}, 2);
    problem.rate = RateModel({{100, 2e-4}, {200, 1e-3}}, 3e-4);
    const Forecast online = forecast({.problem = problem});
    EXPECT_THAT(online.step_shares,
                testing::Pointwise(testing::DoubleNear(0.01), {9 / 16.0, 6 / 16.0, 1 / 16.0}));
    EXPECT_NEAR(online.peak_limited_share, 4 / 7.0, 0.01);
    EXPECT_NEAR(online.ample_peak_j, 4e-4, 1e-12);

    // Staircase never asks for more than the peak, yet its top step, 2.5e-4 J, is out of reach.
    problem.rate = problem.rate.with_peak(2.2e-4);
    EXPECT_NEAR(forecast({.problem = problem, .policy = "staircase"}).peak_limited_share, 1 / 7.0,
                0.01);
}

std::string text_of(const std::string& path) {
    std::ostringstream text;
    text << std::ifstream(WPCN_SOURCE_DIR "/" + path).rdbuf();
    return text.str();
}

TEST(OwnPolicy, TheWorkedExampleRegistersAndRuns) {
    EXPECT_THAT(policy_names(), testing::Contains("patient"));
    Controller controller({.problem = paper_problem(gilbert_elliott(), 4), .policy = "patient"});
    // It stops in slot 2 with 2e-4 J, and spends half there and half in slot 4.
    const FrameResult frame = controller.play_frame(std::vector{2.0, 1.0, 0.5, 0.008});
    EXPECT_NEAR(frame.bits, 1.2 * std::cbrt(1e8), 1e-9);
}

TEST(OwnPolicy, ThePageShowsTheFileThatIsBuilt) {
    const std::string example = text_of("tests/controller/example/patient_policy.cc");
    ASSERT_FALSE(example.empty());
    EXPECT_NE(text_of("docs/own-policy.md").find(example), std::string::npos);
}

TEST(OwnPolicy, NamesMustBeKnownAndUnique) {
    EXPECT_THAT([] { register_policy("online", {}); }, refuses("taken"));
    EXPECT_THAT([] { (void)make_policy("onlin", sensing_problem()); }, refuses("offline, online"));
    EXPECT_THAT([] { (void)make_learner({.name = "ucb"}, {{1, 1, 0}}); }, refuses("thompson"));
}

}  // namespace
}  // namespace gr::wpcn
