#include <dlfcn.h>
#include <pthread.h>

#include <cmath>
#include <cstdlib>
#include <new>
#include <stdexcept>

#include "support.h"

namespace {
thread_local long allocations = 0;
thread_local long locks = 0;
}  // namespace

extern "C" int pthread_mutex_lock(pthread_mutex_t* mutex) {
    static const auto real =
        reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
    ++locks;
    return real(mutex);
}

// The whole family is replaced, so that a sanitizer sees malloc paired with free.
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
    ++allocations;
    return std::malloc(size > 0 ? size : 1);
}

void* operator new(std::size_t size) {
    if (void* memory = operator new(size, std::nothrow)) {
        return memory;
    }
    throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
    std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
    std::free(memory);
}

namespace gr::wpcn {
namespace {

/// Four slots at gain 1, each of which harvests 1e-4 J, and a stop in slot 2 if it can be paid for.
Problem small_problem(std::vector<Packet> packets = {}) {
    Problem problem = paper_problem({.kind = ChannelKind::static_gain}, 4);
    problem.rate = RateModel({{100, 1e-5}, {200, 8e-5}});
    problem.packets = std::move(packets);
    problem.fixed_stop_slot = 2;
    return problem;
}

TEST(Controller, PaysAtTheStopAndFallsSilentOnceThePacketIsSent) {
    Controller controller({.problem = small_problem({{150, 7, 1e-5}}), .policy = "uniform"});
    controller.begin_frame();
    EXPECT_EQ(controller.packet(), 1);
    ASSERT_FALSE(controller.decide_stop());
    EXPECT_EQ(controller.threshold_j(), HUGE_VAL);
    EXPECT_DOUBLE_EQ(controller.harvest(0.1, 1), 1e-4);
    ASSERT_TRUE(controller.decide_stop());
    EXPECT_DOUBLE_EQ(controller.battery_j(), 9e-5);
    EXPECT_EQ(controller.spend(1).bits, 100);
    ASSERT_TRUE(controller.decide_stop());
    EXPECT_TRUE(std::isnan(controller.threshold_j()));
    EXPECT_THAT(controller.spend(3), testing::FieldsAre(testing::DoubleEq(3e-5), 50, 2, false));
    ASSERT_TRUE(controller.decide_stop());
    EXPECT_EQ(controller.spend(1).energy_j, 0);
    const FrameResult frame = controller.end_frame();
    EXPECT_EQ(frame.stop_slot, 2);
    EXPECT_EQ(frame.utility, 7);
    EXPECT_EQ(frame.bursts, 2);
    EXPECT_DOUBLE_EQ(frame.spent_j, 6e-5);
}

TEST(Controller, WaitsUntilItCanPayAndFailsIfItNeverCan) {
    const std::vector gains(4, 1.0);
    EXPECT_EQ(
        Controller({.problem = small_problem({{100, 1, 1.5e-4}})}).play_frame(gains).stop_slot, 3);
    const FrameResult poor =
        Controller({.problem = small_problem({{100, 1, 1e-3}})}).play_frame(gains);
    EXPECT_EQ(poor.stop_slot, 4);
    EXPECT_FALSE(poor.sent);
    EXPECT_EQ(poor.sensing_j + poor.spent_j, 0);
}

TEST(Controller, AddsSensingEnergyToThePapersThreshold) {
    Problem problem = paper_problem({.kind = ChannelKind::static_gain}, 2);
    problem.packets = {{1, 1, 5e-6}};
    Controller controller({.problem = problem});
    controller.begin_frame();
    controller.decide_stop();
    EXPECT_NEAR(controller.threshold_j(), 1e-4 / 3 + 5e-6, 1e-16);
}

TEST(Controller, SpendsNothingOnADeadOrUnusableSlot) {
    for (const GainEstimate gain : {GainEstimate(unusable_gain), {0.0}, {-1e-9}, {1e-310}, {NAN}}) {
        Controller controller({.problem = small_problem(), .policy = "halving"});
        controller.begin_frame();
        controller.decide_stop();
        controller.harvest(0.1, 1);
        controller.decide_stop();
        EXPECT_EQ(controller.spend(gain).energy_j, 0);
        EXPECT_DOUBLE_EQ(controller.battery_j(), 1e-4);
    }
}

TEST(Controller, HoldsAUsersPolicyToTheBattery) {
    struct Spendthrift : Policy {
        using Policy::Policy;
        double threshold_j(const FrameState& /*state*/) const override { return 0; }
        double budget_j(const FrameState& state, double /*gain*/) const override {
            return state.slot == 2 ? NAN : 1e9;
        }
    };
    const Problem problem = small_problem();
    Controller controller({.problem = problem}, std::make_shared<Spendthrift>(problem));
    const FrameResult frame = controller.play_frame(std::vector(4, 1.0));
    EXPECT_DOUBLE_EQ(frame.spent_j, 1e-4);
    EXPECT_EQ(frame.bits, 200);
}

TEST(Controller, RunsEveryPolicyWhenNothingCanBeHarvested) {
    for (const bool steps : {false, true}) {
        Problem problem = steps ? radio_problem({.path_loss_db = 43}) : sensing_problem();
        problem.packets = sensing_problem().packets;
        problem.harvester = Harvester({{40, 0.1}, {50, 0.5}}, 0);
        for (const std::string& policy : policy_names()) {
            if (policy != "gated") {
                EXPECT_EQ(simulate({.problem = problem, .policy = policy}, {}, 5).bits, 0)
                    << policy;
            }
        }
    }
}

TEST(Controller, RefusesCallsOutOfOrder) {
    Controller controller({.problem = small_problem()});
    EXPECT_THROW(controller.decide_stop(), std::logic_error);
    EXPECT_THROW(controller.end_frame(), std::logic_error);
    controller.begin_frame(7);
    controller.decide_stop();
    EXPECT_THROW(controller.spend(1), std::logic_error);
    EXPECT_THROW(controller.decide_stop(), std::logic_error);
    EXPECT_EQ(controller.end_frame().frame, 7);
    EXPECT_THROW(controller.begin_frame(7), std::logic_error);
}

TEST(Controller, NeverAllocatesOrLocksInASlot) {
    const ChannelModel air{.path_loss_db = 45, .levels = 8};
    for (const bool steps : {false, true}) {
        for (const std::string policy :
             {"online", "offline", "uniform", "halving", "staircase", "deadline"}) {
            Problem problem = radio_problem(air);
            problem.rate = steps ? problem.rate : RateModel(problem.rate.monomial());
            problem.harvester = Harvester({{-30, 0.1}, {0, 0.6}}, 30);
            problem.packets = {{1000, 1, 1e-12}, {4000, 2, 2e-12}};
            Controller controller(
                {.problem = problem,
                 .policy = policy,
                 .learner = {.name = steps ? "hindsight" : "thompson"},
                 .learn_channel = {.enabled = true, .planning = Planning::lockstep, .levels = 4}});
            const FadingSequence fading(air, problem.slots, 1);
            std::vector<double> gains(problem.slots);
            long in_slots = 0;
            const long at_start = allocations;
            locks = 0;
            for (int frame = 1; frame <= 12; ++frame) {
                fading.fill(frame, gains);
                controller.begin_frame(gains);
                const long before = allocations + locks;
                for (const double gain : gains) {
                    if (controller.decide_stop()) {
                        controller.spend(gain);
                    } else {
                        controller.harvest(problem.beacon_w * gain, gain);
                    }
                    (void)controller.threshold_j();
                }
                in_slots += allocations + locks - before;
                controller.end_frame();
                controller.feedback(frame, Outcome::delivered);
            }
            // Only offline solves each frame as it begins, which also shows that the count works.
            EXPECT_EQ(allocations > at_start, policy == "offline") << policy;
            EXPECT_GT(locks, 0) << "learn_channel locks between frames";
            EXPECT_EQ(in_slots, 0) << policy;
            EXPECT_EQ(controller.replans(), 3);
        }
    }
}

}  // namespace
}  // namespace gr::wpcn
