#include "air.h"

#include <gtest/gtest.h>
#include <wpcn/controller/units.h>
#include <wpcn/modem/downlink_receiver.h>
#include <wpcn/modem/step_table.h>

#include <cmath>
#include <optional>
#include <stdexcept>

namespace gr::wpcn {
namespace {

constexpr std::uint8_t our_link = 7;
constexpr double noise_power = 1e-5;

/// The power at which a header has this Es/N0.
double power_at_db(double snr_db) {
    return from_db(snr_db) * noise_power / samples_per_symbol;
}

/// An AP whose slots a WPD follows.
class Downlink : public ::testing::Test {
protected:
    [[nodiscard]] double true_start() const {
        return first_start +
               static_cast<double>(slot * layout.period_samples) * (1.0 + 1e-6 * clock_error_ppm);
    }

    [[nodiscard]] HeaderMessage message() const {
        return {HeaderKind::run, static_cast<std::uint32_t>(slot), 0xABCDEF};
    }

    void add(std::span<const Sample> burst, double offset, double power) {
        air.add(burst, {.time = true_start() + offset,
                        .power = power,
                        .phase = air.any_phase(),
                        .cycles_per_sample = offset_hz / layout.sample_rate_hz,
                        .clock_error_ppm = clock_error_ppm});
    }

    void add_header(Transmitter& from, double power, double offset = 0.0) {
        std::vector<Sample> burst(layout.header.length);
        from.write_header(message(), burst);
        add(burst, offset, power);
    }

    void add_beacon(double power, double offset) {
        std::vector<Sample> burst(layout.body.length);
        ours.write_beacon(burst);
        add(burst, offset, power);
    }

    /// Starts a recording around the current slot's header, and gives its first sample's time.
    std::int64_t listen_around(std::int64_t before, std::int64_t length) {
        const std::int64_t start = std::llround(true_start()) - before;
        air.listen({start, length}, noise_power);
        return start;
    }

    void acquire(double snr_db) {
        const std::int64_t start = listen_around(300, 1200);
        add_header(ours, power_at_db(snr_db));
        const auto found = HeaderSearch(layout, our_link).find(air.digitise(), start);
        tracker.emplace(layout, our_link, found.header.value());
    }

    HeaderObservation next(Transmitter& from, double power, double offset = 0.0) {
        ++slot;
        air.listen(tracker->next_header_window(), noise_power);
        add_header(from, power, offset);
        return tracker->observe(air.digitise());
    }

    SlotLayout layout;
    testing::Air air{1};
    Transmitter ours{layout, our_link};
    Transmitter theirs{layout, 8};
    std::optional<DownlinkTracker> tracker;
    double first_start = 9e10 + 0.37;
    double clock_error_ppm = 10.0;
    double offset_hz = -60e3;
    std::int64_t slot = 0;
};

TEST_F(Downlink, SearchFindsAnyTimingAndOffset) {
    HeaderSearch search(layout, our_link);
    for (; slot < 40; ++slot) {
        offset_hz = air.between(-62e3, 62e3);
        first_start += air.between(0, 1);
        // The header falls on either side of the boundary between the search's own chunks.
        const std::int64_t start = listen_around(4036 + slot, 5000);
        add_header(ours, power_at_db(30));
        const auto found = search.find(air.digitise(), start).header;
        ASSERT_TRUE(found) << offset_hz;
        EXPECT_EQ(found->observation.message, message());
        EXPECT_NEAR(found->slot_start, true_start(), 0.03);
        EXPECT_NEAR(found->frequency_offset_hz, offset_hz, 60.0);
        EXPECT_NEAR(to_db(found->observation.power / power_at_db(30)), 0.0, 0.06);
    }
}

TEST_F(Downlink, SearchFindsWeakHeaders) {
    HeaderSearch search(layout, our_link);
    int found = 0;
    for (; slot < 200; ++slot) {
        offset_hz = air.between(-62e3, 62e3);
        const std::int64_t start = listen_around(100, 800);
        add_header(ours, power_at_db(2));
        found += search.find(air.digitise(), start).header ? 1 : 0;
    }
    EXPECT_GE(found, 194);
}

TEST_F(Downlink, SearchPassesStrongBeaconsAndForeignHeaders) {
    const std::int64_t start = listen_around(2500, 5000);
    add_header(theirs, power_at_db(45), -2200);
    add_beacon(power_at_db(48), -1040);
    add_header(ours, power_at_db(6));
    add_beacon(power_at_db(48), 560);
    const auto result = HeaderSearch(layout, our_link).find(air.digitise(), start);
    ASSERT_TRUE(result.header);
    EXPECT_NEAR(result.header->slot_start, true_start(), 0.2);
    EXPECT_EQ(result.foreign_link_id, 8);
}

TEST_F(Downlink, WideSearchTellsHowFarOffTheFrequencyIs) {
    offset_hz = 300e3;
    const std::int64_t start = listen_around(500, 2000);
    add_header(ours, power_at_db(15));
    const auto samples = air.digitise();
    EXPECT_FALSE(HeaderSearch(layout, our_link).find(samples, start).header);
    const auto found = HeaderSearch(layout, our_link, 1e9).find(samples, start).header;
    ASSERT_TRUE(found);
    EXPECT_NEAR(found->frequency_offset_hz, offset_hz, 200.0);
}

TEST_F(Downlink, OverlappingSpansMissNoHeader) {
    HeaderSearch search(layout, our_link, 0.0);
    offset_hz = 0.0;
    const std::int64_t start = listen_around(700, 2000);
    add_header(ours, power_at_db(20));
    const auto samples = air.digitise();
    for (std::int64_t cut = 1230; cut < 1300; ++cut) {
        const std::int64_t resume = cut - search.overlap_samples();
        auto found = search.find(samples.first(cut), start).header;
        found = found ? found : search.find(samples.subspan(resume), start + resume).header;
        ASSERT_TRUE(found) << cut;
        EXPECT_NEAR(found->slot_start, true_start(), 0.1) << cut;
    }
}

TEST_F(Downlink, SearchFindsNothingInNoiseOrSilence) {
    HeaderSearch search(layout, our_link);
    for (const double power : {noise_power, 0.0}) {
        air.listen({0, 100'000}, power);
        const auto result = search.find(air.digitise(), 0);
        EXPECT_FALSE(result.header || result.foreign_link_id);
    }
    EXPECT_FALSE(search.find({}, 0).header);
}

TEST_F(Downlink, TracksThroughFadesAndHundredsOfDeadSlots) {
    acquire(10);
    for (int i = 0; i < 200; ++i) {
        const double snr_db = air.between(-15, 45);
        const HeaderObservation seen = next(ours, power_at_db(snr_db));
        ASSERT_TRUE(snr_db < 2 || seen.message == message()) << snr_db;
    }
    EXPECT_NEAR(tracker->clock_error_ppm(), clock_error_ppm, 0.1);
    EXPECT_NEAR(tracker->frequency_offset_hz(), offset_hz, 30.0);
    for (int i = 0; i < 800; ++i) {
        ASSERT_FALSE(next(ours, 0.0).message);
    }
    EXPECT_GE(tracker->slots_since_header(), 800);
    EXPECT_NEAR(tracker->slot_start(), true_start(), 0.5);
    EXPECT_FALSE(tracker->lost());
    const HeaderObservation seen = next(ours, power_at_db(3));
    EXPECT_EQ(seen.message, message());
    EXPECT_EQ(tracker->slots_since_header(), 0);
}

TEST_F(Downlink, WidensItsWindowWhileTheDriftIsUnknown) {
    acquire(10);
    for (; slot < 250; ++slot) {
        tracker->coast();
    }
    EXPECT_GT(true_start() - tracker->slot_start(), 14.0);
    EXPECT_TRUE(next(ours, power_at_db(10)).message);
    EXPECT_NEAR(tracker->slot_start(), true_start(), 0.15);
    EXPECT_EQ(tracker->next_header_window().length, layout.header_window.length);
}

TEST_F(Downlink, SaysWhenItIsLost) {
    acquire(10);
    for (; slot < 400; ++slot) {
        tracker->coast();
    }
    EXPECT_TRUE(tracker->lost());
}

TEST_F(Downlink, FollowsAJumpInTimingAndFrequency) {
    acquire(25);
    for (int i = 0; i < 50; ++i) {
        next(ours, power_at_db(25));
    }
    first_start += 3.3;
    offset_hz += 1200.0;
    EXPECT_TRUE(next(ours, power_at_db(25)).message);
    EXPECT_NEAR(tracker->slot_start(), true_start(), 0.05);
    EXPECT_NEAR(tracker->frequency_offset_hz(), offset_hz, 80.0);
}

TEST_F(Downlink, LearnsNothingFromAForeignHeader) {
    acquire(30);
    next(ours, power_at_db(30));
    const HeaderObservation seen = next(theirs, power_at_db(30), 4.0);
    EXPECT_FALSE(seen.message);
    EXPECT_EQ(seen.foreign_link_id, 8);
    EXPECT_NEAR(tracker->slot_start(), true_start(), 0.1);
    EXPECT_EQ(tracker->slots_since_header(), 1);
}

TEST_F(Downlink, PowerIsExactAtEveryFractionalDelay) {
    acquire(40);
    for (int i = 0; i < 100; ++i) {  // the clocks slip by six samples
        const HeaderObservation seen = next(ours, power_at_db(40));
        ASSERT_NEAR(to_db(seen.power / power_at_db(40)), 0.0, 0.025) << i;
        ASSERT_FALSE(seen.clipped);
    }
    EXPECT_TRUE(next(ours, 1.0).clipped);
}

TEST_F(Downlink, PowerAndNoiseAreUnbiasedNearTheNoiseFloor) {
    acquire(30);
    for (const double snr_db : {-200.0, -10.0, -3.0, 0.0, 3.0}) {
        constexpr int slots = 1500;
        const double power = power_at_db(snr_db);
        double mean = 0.0;
        double mean_noise = 0.0;
        for (int i = 0; i < slots; ++i) {
            if (i % 20 == 0) {
                next(ours, power_at_db(20));
            }
            const HeaderObservation seen = next(ours, power);
            mean += seen.power / slots;
            mean_noise += seen.noise_power / slots;
        }
        // The variance of a power that is estimated from 67 pilots.
        const double floor = power_at_db(0) / 67;
        EXPECT_NEAR(mean, power, 3.5 * std::sqrt(floor * (2 * power + floor) / slots)) << snr_db;
        EXPECT_NEAR(mean_noise / noise_power, 1.0, 0.02) << snr_db;
    }
}

TEST_F(Downlink, HeadersAreAsRobustAsTheLowestStep) {
    acquire(20);
    const double snr_db = to_db(step_table(layout)[0].threshold_over_n0 / 500);
    int lost = 0;
    for (int i = 0; i < 2000; ++i) {
        lost += next(ours, power_at_db(snr_db)).message ? 0 : 1;
    }
    EXPECT_LE(lost, 20);
}

TEST_F(Downlink, BeaconPowerIgnoresNoiseAndAnotherTransmitter) {
    acquire(30);
    std::vector<Sample> other(layout.body.length);
    const auto mean_of = [&](int slots, double power, double other_power) {
        double mean = 0.0;
        const auto offset = static_cast<double>(layout.body.start);
        for (int i = 0; i < slots; ++i) {
            air.listen(layout.beacon_window.shifted(tracker->rounded_slot_start()), noise_power);
            add_beacon(power, offset);
            theirs.write_data(3, air.bytes(theirs.payload_bytes(3)), other);
            add(other, offset, other_power);
            mean += tracker->beacon_power(air.digitise()) / slots;
        }
        return mean;
    };
    EXPECT_NEAR(to_db(mean_of(1, 0.1, 0.0) / 0.1), 0.0, 0.02);
    EXPECT_NEAR(to_db(mean_of(100, 0.01, 0.01) / 0.01), 0.0, 0.1);
    EXPECT_NEAR(mean_of(300, noise_power / 10, 0.0) / noise_power, 0.1, 0.004);
    EXPECT_NEAR(mean_of(300, 0.0, 0.0) / noise_power, 0.0, 0.001);
}

TEST_F(Downlink, RefusesAWrongWindow) {
    acquire(20);
    const std::vector<Sample> samples(10);
    EXPECT_THROW(tracker->observe(samples), std::invalid_argument);
    EXPECT_THROW((void)tracker->beacon_power(samples), std::invalid_argument);
    EXPECT_EQ(tracker->slots_since_header(), 0);
}

}  // namespace
}  // namespace gr::wpcn
