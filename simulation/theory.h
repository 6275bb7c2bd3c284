#pragma once

#include <wpcn/controller/controller.h>

#include <optional>

namespace gr::wpcn {

/// Mean bits of one of the paper's causal policies on the problem's own levels and monomial, with
/// no peak. Empty for other policies, with packets, and where it would take more than a second.
[[nodiscard]] std::optional<double> theory_bits(const ControllerSettings& settings);

}  // namespace gr::wpcn
