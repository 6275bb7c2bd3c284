#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>
#include <wpcn/calibration/latency.h>
#include <wpcn/calibration/link.h>
#include <wpcn/calibration/power.h>
#include <wpcn/calibration/power_fit.h>
#include <wpcn/controller/units.h>
#include <wpcn/emulator/virtual_bench.h>
#include <wpcn/flowgraphs/run.h>

#include <cmath>
#include <iostream>

namespace gr::wpcn {
namespace {

TEST(PowerFit, FindsTheCompressionPointOfRappsModel) {
    // Out = in / (1 + (in / sat)^4)^(1/4) in powers, which is 1 dB short at (in / sat)^4 = 10^0.4
    // - 1.
    const double saturation_mw = 50;
    MeterTable table{.sweep = MeterSweep::amplitude};
    for (int step = 2; step <= 20; ++step) {
        const double linear_mw = 100 * std::pow(step / 20.0, 2);
        table.settings.push_back(step / 20.0);
        table.power_dbm.push_back(to_db(linear_mw) -
                                  to_db(1 + std::pow(linear_mw / saturation_mw, 4)) / 4);
    }
    const PowerFit fit = fit_power(table);
    EXPECT_NEAR(fit.full_scale_dbm.front(), 20, 0.01);
    EXPECT_NEAR(*fit.compression_dbm, to_db(saturation_mw) + to_db(from_db(4) - 1) / 4 - 1, 0.02);
}

TEST(PowerFit, ContinuesAGainTableThroughItsCompression) {
    const PowerFit fit =
        fit_power({MeterSweep::gain_db, {0, 10, 20, 24, 30}, {-6, 3.8, 14, 16, 15.5}}, 0.5);
    const auto near = [](double dbm) { return testing::DoubleNear(dbm + to_db(4), 1e-9); };
    EXPECT_THAT(fit.full_scale_dbm,
                testing::ElementsAre(near(-6), near(3.8), near(14), near(18), near(24)));
    EXPECT_EQ(fit.linear_readings, 3U);
    EXPECT_NEAR(*fit.compression_dbm, 15, 1e-9);
}

TEST(PowerFit, TakesOneReading) {
    for (const MeterSweep sweep : {MeterSweep::amplitude, MeterSweep::gain_db}) {
        const PowerFit fit = fit_power({sweep, {0.5}, {-3}}, 0.5);
        EXPECT_NEAR(fit.full_scale_dbm.front(), 3.0206, 1e-4);
        EXPECT_FALSE(fit.compression_dbm);
    }
}

TEST(PowerFit, RefusesReadingsThatDoNotFollowTheSetting) {
    const auto refuses = [](const MeterTable& table) {
        EXPECT_THROW(static_cast<void>(fit_power(table)), InputError);
    };
    refuses({MeterSweep::amplitude, {0.125, 0.25, 0.5}, {-70, -70.2, -69.9}});  // the meter's floor
    refuses({MeterSweep::amplitude, {0.125, 0.25, 0.5}, {18, 12, 6}});          // signs left out
    refuses({MeterSweep::amplitude, {0.5, 2}, {0, 3}});
    refuses({MeterSweep::gain_db, {0, 10, 20}, {-70, -70, -70}});
}

/// A bench whose gain errors are 6 dB, up or down as the bits of `signs` say.
struct HiddenErrors {
    std::string profile;
    unsigned signs = 0;
    double delay_samples = 0;

    [[nodiscard]] Config config() const {
        Config config =
            parse_config("{frames: 30, beacon: {power_dbm: -3}, channel: {path_loss_db: 41}}");
        const auto error_db = [&](unsigned bit) { return (signs & bit) != 0 ? 6.0 : -6.0; };
        config.emulator.profile = profile;
        config.emulator.delay_samples = delay_samples;
        config.emulator.ap = {.clock_error_ppm = -2.5,
                              .tx_gain_error_db = error_db(1),
                              .rx_gain_error_db = error_db(2)};
        config.emulator.wpd = {.clock_error_ppm = 2.5,
                               .time_offset_s = 12.3456789,
                               .tx_gain_error_db = error_db(4),
                               .rx_gain_error_db = error_db(8)};
        return config;
    }
};

std::ostream& operator<<(std::ostream& out, const HiddenErrors& errors) {
    return out << errors.profile << '_' << errors.signs;
}

Calibration calibrate(const Config& config) {
    MeasureOptions options{.config = config};
    for (const Node node : both_nodes) {
        MeteredTransmitter transmitter(options, node);
        transmitter.send_tone(reference_amplitude, [] { return true; });
        const MeterTable reading{
            MeterSweep::amplitude, {reference_amplitude}, {*transmitter.virtual_meter_dbm()}};
        (node == Node::ap ? options.known.ap_power : options.known.wpd_power) =
            transmitter.from_readings(reading, "a reading").part;
    }
    options.known.link = measure_link(options, {*config.channel.path_loss_db}).part;
    options.known.latency = measure_latency(options).part;
    return options.known;
}

/// What a run recorded, over what the meters at the connectors saw, in dB.
struct EnergyErrors {
    double harvested_db = 0;
    double spent_db = 0;
};

EnergyErrors run_between_meters(const Config& config, const std::filesystem::path& folder) {
    const double body_s = config.frame.slot_ms * 1e-3;
    const VirtualBench* bench = nullptr;
    double harvested_j = 0;
    double spent_j = 0;
    double true_gains = 0;
    std::array<std::vector<BurstReading>, 2> bodies;
    RunOptions options{.folder = folder, .write_report = false, .quiet = true};
    options.on_bench = [&](VirtualBench& made) {
        bench = &made;
        made.power_meter(Node::ap).keep_bursts();
        made.power_meter(Node::wpd).keep_bursts();
    };
    options.on_frame = [&](const FrameRecord& frame, const RunSummary& /*so_far*/) {
        for (const SlotRecord& slot : frame.slots) {
            harvested_j += *slot.harvested_j;
            spent_j += *slot.spent_j;
            true_gains +=
                slot.phase == SlotRecord::Phase::harvest && *slot.beacon_on ? *slot.gain_true : 0;
        }
        bodies = {bench->power_meter(Node::ap).bursts(), bench->power_meter(Node::wpd).bursts()};
    };
    EXPECT_TRUE(run_experiment(config, options).summary.info.calibrated);
    std::array<double, 2> sent_j{};
    for (std::size_t node = 0; node < 2; ++node) {
        std::erase_if(bodies[node], [&](const auto& burst) { return burst.duration_s < body_s; });
        for (const BurstReading& burst : bodies[node]) {
            sent_j[node] += burst.energy_j;
        }
    }
    const double beacon_j = sent_j[0] / static_cast<double>(bodies[0].size());
    return {to_db(harvested_j / (config.harvester.efficiency * true_gains * beacon_j)),
            to_db(spent_j / sent_j[1])};
}

class Calibrated : public testing::TestWithParam<HiddenErrors> {
protected:
    void SetUp() override { std::filesystem::create_directories(folder_); }
    void TearDown() override { std::filesystem::remove_all(folder_); }

    const std::filesystem::path folder_ =
        testing::TempDir() + "wpcn-calibration-" + std::to_string(getpid());
};

TEST_P(Calibrated, EnergiesAndDelayMeetTheTruth) {
    Config config = GetParam().config();
    const Calibration calibration = calibrate(config);
    config.radio.calibration = folder_ / "calibration.yaml";
    update_calibration(config.radio.calibration, calibration);
    const EnergyErrors errors = run_between_meters(config, folder_ / "run");
    const double delay_error = calibration.latency->delay_samples - GetParam().delay_samples;
    std::cout << "errors: harvested " << errors.harvested_db << " dB, spent " << errors.spent_db
              << " dB, delay " << delay_error << " samples\n";
    EXPECT_NEAR(errors.harvested_db, 0, 0.1);
    EXPECT_NEAR(errors.spent_db, 0, 0.1);
    EXPECT_NEAR(delay_error, 0, 0.25);
}

std::vector<HiddenErrors> every_corner() {
    std::vector<HiddenErrors> corners;
    for (const char* profile : {"b210", "n210", "x310"}) {
        for (unsigned signs = 0; signs < 16; ++signs) {
            corners.push_back({profile, signs, signs * 13.37});
        }
    }
    return corners;
}

INSTANTIATE_TEST_SUITE_P(Extremes, Calibrated,
                         testing::Values(HiddenErrors{"b210", 0, 47.3}, HiddenErrors{"b210", 15, 0},
                                         HiddenErrors{"x310", 6, 310.5}));
INSTANTIATE_TEST_SUITE_P(SlowEveryCorner, Calibrated, testing::ValuesIn(every_corner()));

}  // namespace
}  // namespace gr::wpcn
