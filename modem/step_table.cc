#include <wpcn/modem/step_table.h>

#include "burst_format.h"

#include <wpcn/controller/units.h>

#include <array>
#include <cmath>

namespace gr::wpcn {
namespace {

/// Each step's threshold at one body length, as body energy over N0 for each symbol that fits.
struct Measured {
    std::int64_t body_samples;
    std::array<double, modem_step_count> snr_db;
};

/// The output of bench-modem-thresholds. Measure again after any change to the waveform.
constexpr std::array<Measured, 4> measured{{
    {250, {-0.35, 0.79, 2.95, 6.25, 8.18, 13.01, 15.53, 18.60}},
    {1000, {0.14, 1.39, 3.56, 6.95, 8.90, 13.14, 15.83, 18.98}},
    {10000, {0.93, 2.26, 4.26, 7.85, 9.42, 13.72, 16.40, 19.67}},
    {100000, {1.88, 3.50, 5.31, 8.53, 10.39, 14.83, 17.23, 20.18}},
}};
static_assert(measured.front().body_samples == min_body_samples &&
              measured.back().body_samples == max_body_samples);

/// Interpolates against the logarithm of the length.
double threshold_snr_db(int step, std::int64_t body_samples) {
    std::size_t above = 1;
    while (above + 1 < measured.size() && measured[above].body_samples < body_samples) {
        ++above;
    }
    const Measured& low = measured[above - 1];
    const Measured& high = measured[above];
    const auto from_low = [&](std::int64_t samples) {
        return std::log(static_cast<double>(samples) / static_cast<double>(low.body_samples));
    };
    return std::lerp(low.snr_db[step - 1], high.snr_db[step - 1],
                     from_low(body_samples) / from_low(high.body_samples));
}

}  // namespace

std::vector<ModemStep> step_table(const SlotLayout& layout) {
    const double symbols = static_cast<double>(layout.body_samples) / samples_per_symbol;
    std::vector<ModemStep> table;
    for (int step = 1; step <= modem_step_count; ++step) {
        const modem::BurstShape shape = modem::data_shape(step, layout.body_samples);
        const int bits = 8 * shape.payload_bytes();
        table.push_back(
            {.name = std::string(shape.scheme.name),
             .bits = bits,
             .bits_per_symbol = bits / symbols,
             .threshold_over_n0 = symbols * from_db(threshold_snr_db(step, layout.body_samples)),
             .shannon_over_n0 = symbols * (std::exp2(bits / symbols) - 1.0)});
    }
    return table;
}

}  // namespace gr::wpcn
