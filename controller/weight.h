#pragma once

#include <cmath>

namespace gr::wpcn {

/// The paper's w(g) = g^(1/(m-1)): on the monomial, the best split of a battery is in proportion to
/// it. Pass a gain relative to the highest, since it underflows for orders near 1.
[[nodiscard]] inline double slot_weight(double relative_gain, double order) noexcept {
    return order == 3 ? std::sqrt(relative_gain) : std::pow(relative_gain, 1 / (order - 1));
}

}  // namespace gr::wpcn
