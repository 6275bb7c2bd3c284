#include "air.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <wpcn/modem/step_table.h>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace gr::wpcn {
namespace {

/// Runs a RapidCheck property from a fixed seed.
template <typename Property>
void expect_always(int cases, Property property) {
    const auto result =
        rc::detail::checkTestable(property, rc::detail::TestMetadata{},
                                  rc::detail::TestParams{.seed = 1, .maxSuccess = cases});
    std::ostringstream text;
    rc::detail::printResultMessage(result, text);
    EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << text.str();
}

/// Draws from the whole of `low` to `high`, however early in the run.
int draw(int low, int high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

SlotLayout any_layout(int max_body) {
    return SlotLayout({.slot_ms = draw(min_body_samples, max_body) / 1e3,
                       .turnaround_us = draw(0, 1) * draw(0, 3000) * 1.0,
                       .max_delay_samples = draw(0, 1) * draw(0, 500),
                       .lead_us = draw(10, 600) * 1.0,
                       .tail_samples = draw(10, 600)});
}

HeaderMessage any_header() {
    return {static_cast<HeaderKind>(draw(0, 3)), static_cast<std::uint32_t>(draw(0, (1 << 30) - 1)),
            static_cast<std::uint32_t>(draw(0, (1 << 24) - 1))};
}

ControlMessage any_control() {
    return {static_cast<ControlKind>(draw(0, 1)),
            static_cast<std::uint8_t>(draw(0, 255)),
            draw(0, 1) == 1,
            draw(0, modem_step_count),
            draw(0, 63),
            draw(0, 4095)};
}

/// Whether `burst` is zeros, then `samples` of mean power 1 within `peak`, then zeros.
bool is_normalised(const SlotLayout& layout, std::span<const Sample> burst, std::int64_t samples,
                   double peak) {
    double energy = 0.0;
    bool bounded = true;
    for (std::int64_t i = 0; i < std::ssize(burst); ++i) {
        const bool inside = i >= layout.lead_samples && i < layout.lead_samples + samples;
        bounded = bounded && std::abs(burst[i]) <= (inside ? peak : 0.0);
        energy += std::norm(burst[i]);
    }
    return bounded && std::abs(energy / static_cast<double>(samples) - 1.0) < 1e-5;
}

TEST(Properties, MessagesReachTheirOwnLinkOnly) {
    expect_always(300, [] {
        const auto link = static_cast<std::uint8_t>(draw(0, 255));
        const auto other = static_cast<std::uint8_t>(link + draw(1, 255));
        const auto check = [&](const auto& message) {
            RC_ASSERT(unpack(pack(message, link), link).message == message);
            const auto foreign = unpack(pack(message, link), other);
            RC_ASSERT(!foreign.message && foreign.foreign_link_id == link);
        };
        check(any_header());
        check(any_control());
    });
}

TEST(Properties, LayoutsKeepTheirTurnaroundsAndHideEchoes) {
    expect_always(500, [] {
        const SlotLayout s = any_layout(max_body_samples);
        const std::int64_t delay = s.max_delay_samples;
        RC_ASSERT(s.control.start >= s.header_window.end() + s.turnaround_samples);
        RC_ASSERT(s.body.start >= s.control_window.end() + s.turnaround_samples);
        RC_ASSERT(s.header.end() <= s.control.start && s.control.end() <= s.body.start);
        RC_ASSERT(std::max(s.body.end(), s.data_window.end()) <= s.period_samples);
        RC_ASSERT(s.header.end() + delay <= s.control_window.start);
        RC_ASSERT(s.control.end() + delay <= s.beacon_window.start);
        RC_ASSERT(s.body.end() + delay <= s.period_samples + s.header_window.start);
        RC_ASSERT(s.control_window.length >= s.control_samples + 2 * delay);
        RC_ASSERT(s.data_window.length >= s.body_samples + 2 * delay);
        RC_ASSERT(s.quiet_window.length == 0 ||
                  (s.quiet_window.end() <= s.body.start &&
                   s.quiet_window.start >= s.control.end() + 2 * delay));
    });
}

TEST(Properties, StepsRiseAtEveryBodyLength) {
    expect_always(500, [] {
        ModemStep before;
        for (const ModemStep& step :
             step_table(any_layout(draw(0, 1) == 0 ? 400 : max_body_samples))) {
            RC_ASSERT(step.bits > before.bits && step.bits % 8 == 0);
            RC_ASSERT(step.threshold_over_n0 >
                      std::max(before.threshold_over_n0, step.shannon_over_n0));
            before = step;
        }
    });
}

TEST(Properties, BurstsHaveExactEnergyAndBoundedPeaks) {
    expect_always(200, [] {
        const SlotLayout layout = any_layout(3000);
        Transmitter transmitter(layout, draw(0, 255));
        std::vector<Sample> burst(layout.header.length, 9.0F);
        transmitter.write_header(any_header(), burst);
        RC_ASSERT(is_normalised(layout, burst, layout.header_samples, message_peak_amplitude));
        burst.assign(layout.control.length, 9.0F);
        transmitter.write_control(any_control(), burst);
        RC_ASSERT(is_normalised(layout, burst, layout.control_samples, message_peak_amplitude));

        const int step = draw(1, modem_step_count);
        auto payload = testing::Air(draw(0, 1000)).bytes(transmitter.payload_bytes(step));
        std::fill_n(payload.begin(), draw(0, 1) * payload.size(), draw(0, 255));
        burst.assign(layout.body.length, 9.0F);
        transmitter.write_data(step, payload, burst);
        RC_ASSERT(8 * std::ssize(payload) == step_table(layout)[step - 1].bits);
        RC_ASSERT(is_normalised(layout, burst, layout.body_samples, data_peak_amplitude));
    });
}

TEST(Properties, StrongBurstsArriveInAnyLayout) {
    expect_always(200, [] {
        testing::Uplink link(any_layout(4000), draw(0, 1'000'000));
        RC_ASSERT(link.delivers(draw(1, modem_step_count), 1000.0));
    });
}

}  // namespace
}  // namespace gr::wpcn
