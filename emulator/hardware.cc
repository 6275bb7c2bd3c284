#include "hardware.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::wpcn::emulator {
namespace {

constexpr std::array families{
    Hardware{.profile = "b210",
             .board = "B210",
             .gain_name = "PGA",
             .master_clock_hz = 16e6,
             .integrated_transceiver = true,
             .min_divisor = 1,
             .bandwidth_hz = 56e6,
             .packet_samples = 2040,
             .rx_buffer_samples = std::int64_t{16} * 2040,
             .tx_buffer_samples = std::int64_t{16} * 2040,
             .filter_samples = 57,
             .dc_time_constant_s = 5e-3},
    Hardware{.profile = "n210",
             .board = "N210",
             .gain_name = "PGA0",
             .master_clock_hz = 100e6,
             .min_divisor = 4,
             .bandwidth_hz = 40e6,
             .packet_samples = 363,
             .rx_buffer_samples = 1 << 18,
             .tx_buffer_samples = 1 << 18,
             .filter_samples = 32,
             .dc_time_constant_s = 0x1p20 / 100e6,
             .overflow_out_of_sequence = true},
    Hardware{.profile = "x310",
             .board = "X310",
             .gain_name = "PGA0",
             .master_clock_hz = 200e6,
             .other_master_clock_hz = 184.32e6,
             .rfnoc = true,
             .min_divisor = 1,
             .bandwidth_hz = 160e6,
             .packet_samples = 1996,
             .rx_buffer_samples = 1 << 18,
             .tx_buffer_samples = 1 << 18,
             .filter_samples = 45,
             .dc_time_constant_s = 0x1p20 / 200e6,
             .overflow_restart_s = 50e-3},
};

constexpr int max_divisor = 512;
constexpr double min_transceiver_clock_hz = 5e6;
constexpr double max_transceiver_clock_hz = 61.44e6;

double nearest_rate(const Hardware& hardware, double master_clock_hz, double rate_hz) {
    const std::vector<double> rates = sample_rates(hardware, master_clock_hz);
    const double wanted = std::clamp(rate_hz, rates.front(), rates.back());
    return *std::min_element(rates.begin(), rates.end(), [&](double one, double other) {
        return std::abs(one - wanted) < std::abs(other - wanted);
    });
}

/// The largest power-of-two multiple that fits of a rate which suits both directions.
double automatic_clock_hz(double rate_hz, const Frontend& other) {
    const double wanted =
        std::clamp(rate_hz, min_transceiver_clock_hz / max_divisor, max_transceiver_clock_hz);
    double clock_hz = wanted;
    if (other.rate_requested) {
        const auto common =
            static_cast<double>(std::lcm(std::llround(wanted), std::llround(other.rate_hz)));
        if (common <= max_transceiver_clock_hz && common >= wanted + 1.0) {
            clock_hz = common;
        }
    }
    while (2 * clock_hz <= std::min(max_transceiver_clock_hz, max_divisor * wanted)) {
        clock_hz *= 2;
    }
    return clock_hz;
}

}  // namespace

const Hardware& hardware(std::string_view profile) {
    const std::string_view name = radio_profile(profile).name;
    return *std::find_if(families.begin(), families.end(),
                         [&](const Hardware& family) { return family.profile == name; });
}

std::vector<double> sample_rates(const Hardware& hardware, double master_clock_hz) {
    std::vector<double> rates;
    for (int divisor = max_divisor; divisor >= hardware.min_divisor;) {
        rates.push_back(master_clock_hz / divisor);
        divisor -= divisor > 256 ? 4 : divisor > 128 ? 2 : 1;
    }
    return rates;
}

void set_master_clock(Settings& settings, const Hardware& hardware, double rate_hz) {
    if (hardware.integrated_transceiver) {
        settings.master_clock_hz =
            std::clamp(rate_hz, min_transceiver_clock_hz, max_transceiver_clock_hz);
    }
    for (const Direction direction : {Direction::rx, Direction::tx}) {
        Frontend& frontend = settings.frontend(direction);
        frontend.rate_hz = nearest_rate(hardware, settings.master_clock_hz, frontend.rate_hz);
        set_shift(settings, direction, frontend.shift_hz);
    }
}

void set_sample_rate(Settings& settings, const Hardware& hardware, Direction direction,
                     double rate_hz) {
    Frontend& frontend = settings.frontend(direction);
    frontend.rate_hz = rate_hz;
    frontend.rate_requested = true;
    const Frontend& other = direction == Direction::rx ? settings.tx : settings.rx;
    set_master_clock(settings, hardware,
                     settings.automatic_master_clock ? automatic_clock_hz(rate_hz, other)
                                                     : settings.master_clock_hz);
}

void set_shift(Settings& settings, Direction direction, double shift_hz) {
    // The oscillator has a 32-bit phase accumulator.
    const double step_hz = settings.master_clock_hz * 0x1p-32;
    const double limit_hz = settings.master_clock_hz / 2;
    settings.frontend(direction).shift_hz =
        std::round(std::clamp(shift_hz, -limit_hz, limit_hz) / step_hz) * step_hz;
}

}  // namespace gr::wpcn::emulator
