#include <wpcn/modem/samples.h>

#include "kernels.h"

#include <cmath>

namespace gr::wpcn {

void scale_and_shift(std::span<Sample> samples, double amplitude, double cycles_per_sample) {
    modem::scale(samples, static_cast<float>(amplitude));
    if (cycles_per_sample != 0.0) {
        modem::rotate(samples, samples.data(), modem::two_pi * cycles_per_sample);
    }
}

double mean_power(std::span<const Sample> samples) noexcept {
    return samples.empty() ? 0.0 : modem::energy(samples) / static_cast<double>(samples.size());
}

bool is_clipped(std::span<const Sample> samples) noexcept {
    // A little under full scale, since a radio filters and corrects after its converter.
    constexpr float limit = 0.99F;
    int at_limit = 0;
    for (const float axis : modem::axes_of(samples)) {
        at_limit |= std::abs(axis) >= limit ? 1 : 0;
    }
    return at_limit != 0;
}

}  // namespace gr::wpcn
