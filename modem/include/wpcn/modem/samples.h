#pragma once

#include <complex>
#include <cstdint>
#include <span>

namespace gr::wpcn {

/// A baseband sample. Magnitude 1 is the converters' full scale; powers are mean |sample|^2.
using Sample = std::complex<float>;

/// A stretch of samples: `length` of them from index `start`.
struct SampleWindow {
    std::int64_t start = 0;
    std::int64_t length = 0;

    [[nodiscard]] std::int64_t end() const noexcept { return start + length; }
    [[nodiscard]] SampleWindow shifted(std::int64_t by) const noexcept {
        return {start + by, length};
    }
    bool operator==(const SampleWindow&) const = default;
};

/// Multiplies `samples` by `amplitude` and moves them up by `cycles_per_sample`, which is a
/// frequency over the sample rate. Does not allocate.
void scale_and_shift(std::span<Sample> samples, double amplitude, double cycles_per_sample = 0.0);

/// Mean of |sample|^2; 0 for no samples.
[[nodiscard]] double mean_power(std::span<const Sample> samples) noexcept;

/// Whether the I or Q of any sample is at the converters' limit.
[[nodiscard]] bool is_clipped(std::span<const Sample> samples) noexcept;

}  // namespace gr::wpcn
