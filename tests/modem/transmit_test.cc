#include "air.h"

#include <gmock/gmock.h>
#include <wpcn/controller/error.h>
#include <wpcn/controller/units.h>
#include <wpcn/modem/step_table.h>

#include <cmath>
#include <numbers>
#include <stdexcept>

namespace gr::wpcn {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

/// Power of `samples` at one frequency.
double power_at(std::span<const Sample> samples, double cycles_per_sample) {
    std::complex<double> sum;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        sum += std::complex<double>(samples[i]) *
               std::polar(1.0, -2 * std::numbers::pi * cycles_per_sample * static_cast<double>(i));
    }
    return std::norm(sum / static_cast<double>(samples.size()));
}

TEST(SlotLayout, AddsUpAtTheDefaults) {
    const SlotLayout layout;
    EXPECT_EQ(layout.header, (SampleWindow{0, 40 + 520 + 100}));
    EXPECT_EQ(layout.control.start, 40 + 520 + 8 + 1500);
    EXPECT_EQ(layout.body.start, layout.control.start + 40 + 490 + 400 + 8 + 1500);
    EXPECT_EQ(layout.period_samples, layout.body.start + 40 + 1000 + 400 + 8);
    EXPECT_GT(layout.quiet_window.length, 1000);
    EXPECT_EQ(SlotLayout({.turnaround_us = 0}).quiet_window.length, 0);
}

TEST(SlotLayout, RefusesOptionsByName) {
    const auto refuses = [](const SlotLayoutOptions& options, const auto& words) {
        EXPECT_THAT([&] { return SlotLayout(options); }, ThrowsMessage<InputError>(words));
    };
    refuses({.slot_ms = 0.2}, AllOf(HasSubstr("frame.slot_ms"), HasSubstr("0.25 to 100 ms")));
    refuses({.sample_rate_hz = 5e6, .slot_ms = 21}, HasSubstr("0.05 to 20 ms"));
    refuses({.slot_ms = NAN}, HasSubstr("frame.slot_ms"));
    refuses({.sample_rate_hz = 0}, HasSubstr("sample_rate_hz"));
    refuses({.turnaround_us = INFINITY}, HasSubstr("turnaround_us"));
    refuses({.max_delay_samples = -1}, HasSubstr("max_delay_samples"));
    refuses({.lead_us = -1}, HasSubstr("lead_us"));
    refuses({.tail_samples = 1'000'000}, HasSubstr("tail_samples"));
}

TEST(Messages, KeepOnlyTheLowBitsOfAField) {
    const auto header = unpack(pack(HeaderMessage{.counter = (1U << 30) + 5}, 1), 1);
    EXPECT_EQ(header.message, (HeaderMessage{.counter = 5}));
    const auto control = unpack(pack(ControlMessage{.packet = 65, .sequence = 4096 + 9}, 1), 1);
    EXPECT_EQ(control.message, (ControlMessage{.packet = 1, .sequence = 9}));
}

TEST(Messages, RefuseAStepThatDoesNotExist) {
    EXPECT_FALSE(unpack(pack(ControlMessage{.step = modem_step_count + 1}, 1), 1).message);
}

TEST(Messages, CatchEveryErrorOfOneOrTwoBits) {
    const HeaderBytes sent = pack(HeaderMessage{HeaderKind::run, 123456, 654321}, 9);
    for (std::size_t first = 0; first < 8 * sent.size(); ++first) {
        for (std::size_t second = first; second < 8 * sent.size(); ++second) {
            HeaderBytes bytes = sent;
            bytes[first / 8] ^= 1 << first % 8;
            bytes[second / 8] ^= second == first ? 0 : 1 << second % 8;
            const auto got = unpack(bytes, 9);
            ASSERT_FALSE(got.message || got.foreign_link_id) << first << " " << second;
        }
    }
}

TEST(Transmitter, BeaconIsAConstantEnvelopeWithNothingAtDc) {
    const SlotLayout layout;
    std::vector<Sample> burst(layout.body.length, 9.0F);
    Transmitter(layout, 1).write_beacon(burst);
    for (std::int64_t i = 0; i < layout.body.length; ++i) {
        ASSERT_NEAR(std::abs(burst[i]), i >= 40 && i < 1040 ? 1.0 : 0.0, 1e-6) << i;
    }
    EXPECT_LT(to_db(power_at(burst, 0.0)), -45.0);
}

TEST(Transmitter, DataStaysInsideItsBand) {
    const SlotLayout layout({.slot_ms = 4});
    Transmitter transmitter(layout, 1);
    std::vector<Sample> burst(layout.body.length);
    transmitter.write_data(8, testing::Air(1).bytes(transmitter.payload_bytes(8)), burst);
    double inside = 0.0;
    double outside = 0.0;
    for (int i = 0; i < 50; ++i) {
        inside += power_at(burst, -0.15 + 0.006 * i);
        outside += power_at(burst, 0.36 + 0.0056 * i);  // a roll-off of 0.35 ends at 0.3375
    }
    EXPECT_LT(to_db(outside / inside), -35.0);
}

TEST(Transmitter, RefusesWrongSizesAndSteps) {
    const SlotLayout layout;
    Transmitter transmitter(layout, 1);
    std::vector<Sample> burst(layout.body.length);
    const std::vector<std::uint8_t> payload(transmitter.payload_bytes(1));
    EXPECT_THROW(transmitter.write_header({}, burst), std::invalid_argument);
    EXPECT_THROW(transmitter.write_data(2, payload, burst), std::invalid_argument);
    EXPECT_THROW(transmitter.write_data(0, payload, burst), std::invalid_argument);
    EXPECT_THROW(transmitter.write_data(9, payload, burst), std::invalid_argument);
}

TEST(ScaleAndShift, MatchesTheExactPhasorOverTheLongestBurst) {
    std::vector<Sample> samples(max_body_samples + 3, 1.0F);
    scale_and_shift(samples, 0.25, -0.0613);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const auto exact =
            std::polar(0.25, -2 * std::numbers::pi * 0.0613 * static_cast<double>(i));
        ASSERT_LT(std::abs(std::complex<double>(samples[i]) - exact), 2e-5) << i;
    }
}

TEST(StepTable, MeetsItsTargetsAtOneMillisecond) {
    const auto table = step_table(SlotLayout{});
    ASSERT_GE(table.size(), 6U);
    EXPECT_LE(table.front().bits / 500.0, 0.5);
    EXPECT_GE(table.back().bits / 500.0, 4.0);
    for (const ModemStep& step : table) {
        const double shannon = 500.0 * (std::pow(2.0, step.bits / 500.0) - 1.0);
        EXPECT_NEAR(step.shannon_over_n0 / shannon, 1.0, 1e-12);
        EXPECT_LE(to_db(step.threshold_over_n0 / shannon), 6.5) << step.name;
    }
}

}  // namespace
}  // namespace gr::wpcn
