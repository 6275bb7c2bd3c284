#include <wpcn/controller/units.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "support.h"

namespace gr::wpcn {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

/// Mean of `function` over 200,000 slots, given each gain and the one before it.
template <class Function>
double mean_over_fades(const ChannelModel& model, Function function) {
    const FadingSequence fading(model, 10, 1);
    std::vector<double> gains(10);
    double sum = 0;
    double last = 0;
    for (int frame = 1; frame <= 20'000; ++frame) {
        fading.fill(frame, gains);
        for (const double gain : gains) {
            sum += function(gain, last);
            last = gain;
        }
    }
    return sum / 200'000;
}

TEST(Random, BetaHasItsMeanAndVariance) {
    Random random(1);
    for (const auto& shape : {std::pair{1.0, 1.0}, {1.5, 7.0}, {400.0, 30.0}}) {
        const double sum = shape.first + shape.second;
        const double mean = shape.first / sum;
        const double deviation = std::sqrt(mean * (1 - mean) / (sum + 1));
        double first = 0;
        double second = 0;
        constexpr int draws = 100'000;
        for (int i = 0; i < draws; ++i) {
            const double z = (random.beta(shape.first, shape.second) - mean) / deviation;
            first += z / draws;
            second += z * z / draws;
        }
        EXPECT_NEAR(first, 0, 0.012);
        EXPECT_NEAR(second, 1, 0.02);
    }
}

TEST(Random, NeighbouringSeedsAndStreamsAreUnrelated) {
    double seeds = 0;
    double streams = 0;
    constexpr int draws = 100'000;
    for (int i = 0; i < draws; ++i) {
        const double centred = Random(i, i).uniform() - 0.5;
        seeds += 12 * centred * (Random(i + 1, i).uniform() - 0.5) / draws;
        streams += 12 * centred * (Random(i, i + 1).uniform() - 0.5) / draws;
    }
    EXPECT_NEAR(seeds, 0, 0.012);
    EXPECT_NEAR(streams, 0, 0.012);
}

TEST(Fading, RicianHasMeanOneAndItsSecondMoment) {
    for (const double k : {0.0, 1.0, 10.0, 1000.0}) {
        const ChannelModel model{.kind = ChannelKind::rician, .k_factor = k};
        const double square = 1 + (2 * k + 1) / ((k + 1) * (k + 1));
        EXPECT_NEAR(mean_over_fades(model, [](double g, double) { return g; }), 1, 0.01);
        EXPECT_NEAR(mean_over_fades(model, [](double g, double) { return g * g; }), square, 0.03);

        const double rare = gain_exceeded(model, 0.01);
        EXPECT_NEAR(mean_over_fades(model, [&](double g, double) { return g > rare; }), 0.01, 1e-3);

        const auto gains =
            channel_levels({.kind = ChannelKind::rician, .levels = 2000, .k_factor = k}).gains;
        EXPECT_NEAR(std::accumulate(gains.begin(), gains.end(), 0.0) / 2000, 1, 1e-9);
        EXPECT_NEAR(std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0) / 2000,
                    square, 1e-3);
    }
}

TEST(Channel, RicianWithoutADirectPathIsRayleigh) {
    for (const Quantizer quantizer : {Quantizer::mean, Quantizer::floor}) {
        ChannelModel model = rayleigh(20, quantizer);
        const auto expected = channel_levels(model).gains;
        model.kind = ChannelKind::rician;
        model.k_factor = 1e-9;
        EXPECT_THAT(channel_levels(model).gains, Pointwise(DoubleNear(1e-5), expected));
    }
}

TEST(Fading, GilbertElliottHasItsShareAndCorrelation) {
    for (const double correlation : {0.0, 0.9}) {
        const ChannelModel model{.kind = ChannelKind::gilbert_elliott, .correlation = correlation};
        EXPECT_NEAR(mean_over_fades(model, [](double g, double) { return g; }), 0.6, 0.015);
        const double flips =
            mean_over_fades(model, [](double g, double last) { return g != last; });
        EXPECT_NEAR(1 - flips / (2 * 0.6 * 0.4), correlation, 0.008);
    }
}

TEST(Fading, AnyOrderOfAccessMeetsTheSameFades) {
    for (const ChannelModel& model :
         {ChannelModel{}, rayleigh(7), ChannelModel{.kind = ChannelKind::rician, .k_factor = 3},
          ChannelModel{.kind = ChannelKind::gilbert_elliott, .correlation = 0.8}}) {
        const FadingSequence fading(model, 12, 5);
        const FadingSequence other = FadingSequence(model, 12, 6).with_seed(5);
        std::vector<double> gains(12);
        for (const std::int64_t frame : {1'000'000'000'000L, 2L, 1L}) {
            fading.fill(frame, gains);
            for (int slot = 12; slot >= 1; --slot) {
                EXPECT_EQ(other.gain(frame, slot), gains[slot - 1]);
                EXPECT_EQ(other.phase_rad(frame, slot), fading.phase_rad(frame, slot));
                EXPECT_LT(std::abs(fading.phase_rad(frame, slot)), std::numbers::pi);
            }
        }
    }
}

TEST(Fading, ATraceIsScaledToMeanOneAndRepeats) {
    const ChannelModel model{.kind = ChannelKind::trace, .path_loss_db = 10, .trace = {2, 4, 6}};
    std::vector<double> gains(4);
    FadingSequence(model, 4, 1).fill(2, gains);
    EXPECT_THAT(gains, Pointwise(DoubleNear(1e-15), {0.1, 0.15, 0.05, 0.1}));
    EXPECT_THAT(channel_levels(model).gains, Pointwise(DoubleNear(1e-15), {0.05, 0.1, 0.15}));
    EXPECT_NEAR(gain_exceeded(model, 0.001), 0.15, 1e-15);
    EXPECT_NEAR(gain_exceeded(model, 0.4), 0.1, 1e-15);
}

TEST(Channel, GainExceededFollowsTheAir) {
    EXPECT_NEAR(gain_exceeded({.path_loss_db = 30}, 1e-3), 1e-3 * std::log(1000), 1e-15);
    EXPECT_NEAR(gain_exceeded(rayleigh(20), 1e-3), std::log(20), 1e-12);
    EXPECT_EQ(gain_exceeded(gilbert_elliott(), 0.7), 0);
}

TEST(Channel, SamplesMakeEquallyLikelyLevels) {
    const std::vector<double> samples{5, 1, 4, 2, 3};
    EXPECT_THAT(levels_from_samples(samples, 2).gains, Pointwise(DoubleNear(1e-12), {1.8, 4.2}));
    EXPECT_THAT(levels_from_samples(samples, 2, Quantizer::floor).gains, ElementsAre(1, 3));
    const ChannelLevels dead_slots = levels_from_samples(std::vector<double>{0, 1, 2, 3, 4}, 3);
    EXPECT_THAT(dead_slots.gains, ElementsAre(0, 1.5, 3.5));
    EXPECT_THAT(dead_slots.probabilities, ElementsAre(0.2, 0.4, 0.4));
}

TEST(Harvester, HasADeadZoneACurveAndSaturation) {
    const Harvester harvester({{-10, 0.1}, {0, 0.5}}, 30);
    EXPECT_EQ(harvester.output_w(0), 0);
    EXPECT_EQ(harvester.output_w(dbm_to_w(-40.1)), 0);
    EXPECT_NEAR(harvester.efficiency(dbm_to_w(-40)), 0.1, 1e-12);
    EXPECT_NEAR(harvester.output_w(dbm_to_w(-35)), 0.3 * dbm_to_w(-35), 1e-18);
    EXPECT_NEAR(harvester.output_w(dbm_to_w(-10)), 0.5e-6, 1e-18);
}

TEST(Rate, FitsTheMonomialAndItsError) {
    // 1 dB above, below, below and above a cubic, which leaves the fit where it was.
    const double up = from_db(1);
    const RateModel rate(
        {{100, 1e-18 * up}, {200, 8e-18 / up}, {400, 64e-18 / up}, {800, 512e-18 * up}});
    EXPECT_NEAR(rate.monomial().order, 3, 1e-12);
    EXPECT_NEAR(rate.monomial().coefficient_j / 1e-24, 1, 1e-10);
    EXPECT_NEAR(rate.fit_error_db(), 1, 1e-10);
}

TEST(Rate, SendsTheLargestStepThatTheBudgetAndThePeakAfford) {
    const RateModel rate({{100, 1e-17}, {200, 4e-17}}, 1e-12);
    const auto is = [](double energy_j, double bits, int step, bool limited) {
        return testing::FieldsAre(energy_j, bits, step, limited);
    };
    EXPECT_THAT(rate.burst(9e-13, 1e-5), is(0, 0, 0, false));
    EXPECT_THAT(rate.burst(9e-13, 4e-5), is(9e-13, 100, 1, false));
    EXPECT_THAT(rate.burst(9e-12, 4e-5), is(1e-12, 200, 2, true));
    EXPECT_THAT(rate.burst(9e-12, 5e-6), is(0, 0, 0, true));
    EXPECT_THAT(rate.burst(9e-12, 0), is(0, 0, 0, false));
    EXPECT_THAT(rate.burst(NAN, 1), is(0, 0, 0, false));
}

TEST(Limits, BadChannelsAreRefusedByName) {
    using Kind = ChannelKind;
    const std::vector<std::pair<ChannelModel, std::string>> cases{
        {{.path_loss_db = NAN}, "channel.path_loss_db"},
        {{.levels = max_levels + 1}, "channel.levels"},
        {rayleigh(1), "channel.levels"},
        {{.kind = Kind::rician, .k_factor = -1}, "channel.k_factor"},
        {{.kind = Kind::gilbert_elliott, .good_probability = 0}, "always zero"},
        {{.kind = Kind::gilbert_elliott, .correlation = 1}, "channel.correlation"},
        {{.kind = Kind::table, .gains = {1, 2}, .probabilities = {0.5, 0.4}}, "sum to 0.9"},
        {{.kind = Kind::table, .gains = {1, 2}, .probabilities = {1}}, "one for each gain"},
        {{.kind = Kind::table, .gains = {0, 2}, .probabilities = {1, 0}}, "always zero"},
        {{.kind = Kind::table, .gains = {HUGE_VAL}, .probabilities = {1}}, "channel.gains"},
        {{.kind = Kind::trace}, "channel.file"},
        {{.kind = Kind::trace, .trace = {0, 0}}, "always zero"}};
    for (const auto& entry : cases) {
        EXPECT_THAT([&] { (void)channel_levels(entry.first); }, refuses(entry.second));
    }
}

TEST(Limits, BadLinksAreRefusedByName) {
    EXPECT_THAT([] { (void)Harvester(0); }, refuses("harvester.efficiency"));
    EXPECT_THAT([] { (void)Harvester({{0, 0.1}, {0, 0.2}}, 0); }, refuses("does not rise"));
    EXPECT_THAT([] { (void)RateModel(Monomial{.order = 1}); }, refuses("rate.order"));
    EXPECT_THAT([] { (void)RateModel({{2, 1}, {1, 2}, {3, 3}}); }, refuses("step 2"));
    EXPECT_THAT([] { (void)RateModel(std::vector<RateStep>(max_steps + 1)); }, refuses("1 to 64"));
    EXPECT_THAT([] { (void)RateModel(Monomial{}, NAN); }, refuses("peak_power_dbm"));
}

TEST(Limits, BadSettingsAreRefusedByName) {
    using Settings = ControllerSettings;
    const std::vector<std::pair<void (*)(Settings&), std::string>> cases{
        {[](Settings& s) { s.problem.slots = 1; }, "frame.slots"},
        {[](Settings& s) { s.problem.slots = max_slots + 1; }, "frame.slots"},
        {[](Settings& s) { s.problem.beacon_w = 0; }, "beacon.power_dbm"},
        {[](Settings& s) { s.problem.packets.resize(max_packets + 1); }, "sensing.packets"},
        {[](Settings& s) { s.problem.packets[0].utility = NAN; }, "utility"},
        {[](Settings& s) { s.problem.fixed_stop_slot = 16; }, "policy.stop_slot"},
        {[](Settings& s) { s.learner.epsilon = 2; }, "sensing.epsilon"},
        {[](Settings& s) { s.learner.discount = 0; }, "sensing.discount"},
        {[](Settings& s) { s.learn_channel = {.enabled = true, .memory_frames = 1 << 30}; },
         "policy.memory_frames"}};
    for (const auto& entry : cases) {
        Settings settings{.problem = sensing_problem()};
        entry.first(settings);
        EXPECT_THAT([&] { (void)Controller(settings); }, refuses(entry.second));
    }
}

}  // namespace
}  // namespace gr::wpcn
