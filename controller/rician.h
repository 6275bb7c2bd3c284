#pragma once

#include <vector>

namespace gr::wpcn {

/// The power gain of Rician fading, with mean 1. At K = 0 it is Rayleigh fading, and exact; above,
/// it is integrated numerically, to about 1e-6.
class RicianPower {
public:
    explicit RicianPower(double k_factor);

    /// The gain that is exceeded with `probability`, which is above 0.
    [[nodiscard]] double exceeded(double probability) const;

    /// The part of the mean that the strongest `probability` of the slots carry.
    [[nodiscard]] double tail_mean(double probability) const;

private:
    [[nodiscard]] double at_tail(const std::vector<double>& column, double probability) const;

    // One row for each gain, from the highest down.
    std::vector<double> gains_;
    std::vector<double> tails_;
    std::vector<double> tail_means_;
};

}  // namespace gr::wpcn
