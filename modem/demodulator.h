#pragma once

#include "burst_format.h"
#include "carrier.h"
#include "pulse.h"

#include <cstdint>
#include <span>
#include <vector>

namespace gr::wpcn::modem {

/// Where a burst lies in the samples that a MatchedFilter holds.
struct BurstTiming {
    double start = 0.0;
    /// How much later each sample comes than the one before would suggest, as a ratio.
    double drift = 0.0;
};

/// What a burst measured. Powers are in sample units.
struct BurstMeasurement {
    bool crc_holds = false;
    /// Where it starts in the loaded samples.
    double start = 0.0;
    /// Its frequency in those samples, in radians a symbol.
    double frequency = 0.0;
    /// Its energy over its length, with the noise subtracted.
    double power = 0.0;
    double noise_power = 0.0;

    /// Es/N0 as a ratio, from 0 to 1e9.
    [[nodiscard]] double snr() const noexcept;
};

/// The variance of `start` and of `frequency` for a valid burst of `symbols` at `snr`: the
/// Cramer-Rao bound, plus a floor for what oscillators and filters add.
[[nodiscard]] double start_variance(int symbols, double snr) noexcept;
[[nodiscard]] double frequency_variance(int symbols, double snr) noexcept;

/// Long bursts are estimated in pieces of at most this many symbols.
inline constexpr std::size_t piece_symbols = 640;

/// Equalises, decodes and measures a burst whose timing is nearly known.
class Demodulator {
public:
    explicit Demodulator(const BurstShape& largest);

    /// Decodes with the pilots' estimate of the carrier. While the CRC fails, tries again a few
    /// times with the decoded symbols, most of which are right, as further pilots. The result is
    /// measured on every symbol if the CRC holds, and on the pilots if not.
    BurstMeasurement decode(const MatchedFilter& filter, BurstFormat& format, BurstTiming timing,
                            const FrequencyPrior& prior);

    /// Measures the pilots at exactly this timing and at zero frequency. It fits nothing that
    /// noise could flatter, so the power is unbiased however weak the burst.
    BurstMeasurement measure_pilots(const MatchedFilter& filter, const BurstFormat& format,
                                    double start);

    /// The last decode()'s bytes, CRC included, and its equalised symbols.
    [[nodiscard]] std::span<const std::uint8_t> bytes() const noexcept { return bytes_; }
    [[nodiscard]] std::span<const Sample> equalised() const noexcept { return equalised_; }

private:
    void read(const MatchedFilter& filter, const BurstShape& shape, BurstTiming timing);
    BurstMeasurement equalise(std::span<const Sample> sent, const BurstShape& shape,
                              const FrequencyPrior& prior);
    [[nodiscard]] double lateness_samples() noexcept;

    // These are resized within the capacity that the constructor gave them.
    std::vector<Sample> received_;
    std::vector<Sample> equalised_;
    std::vector<Sample> decided_;
    std::vector<Sample> scratch_;
    std::vector<std::uint8_t> bytes_;
};

}  // namespace gr::wpcn::modem
