#include <wpcn/modem/samples.h>

#include "kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::wpcn {

void scale_and_shift(std::span<Sample> samples, double amplitude, double cycles_per_sample) {
    modem::rotate(samples, samples.data(), amplitude, modem::two_pi * cycles_per_sample);
}

double mean_power(std::span<const Sample> samples) noexcept {
    return samples.empty() ? 0.0 : modem::energy(samples) / static_cast<double>(samples.size());
}

bool is_clipped(std::span<const Sample> samples) noexcept {
    // A little under full scale, since a radio filters and corrects after its converter.
    constexpr float limit = 0.99F;
    bool clipped = false;
    for (const Sample sample : samples) {
        clipped |= std::max(std::abs(sample.real()), std::abs(sample.imag())) >= limit;
    }
    return clipped;
}

}  // namespace gr::wpcn
