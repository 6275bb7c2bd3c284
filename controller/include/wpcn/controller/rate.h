#pragma once

#include <limits>
#include <vector>

namespace gr::wpcn {

/// bits = (received_j / coefficient_j)^(1 / order): the paper's m and lambda.
struct Monomial {
    double order = 3;
    double coefficient_j = 1e-12;

    [[nodiscard]] double bits(double received_j) const noexcept;
    [[nodiscard]] double received_j(double bits) const noexcept;
};

/// A slot carries `bits` when at least `received_j` reaches the AP.
struct RateStep {
    double bits = 0;
    double received_j = 0;
};

/// What the WPD sends in one slot.
struct Burst {
    double energy_j = 0;  ///< Taken from the battery; 0 when silent.
    double bits = 0;
    int step = 0;  ///< From 1 into RateModel::steps(); 0 when silent, and on the monomial.
    /// The policy asked for more than the peak, and would have sent a burst with it. Policies that
    /// plan within the peak never ask: see Forecast::peak_limited_share.
    bool peak_limited = false;
};

/// Bits in a slot against energy: a smooth monomial, or a modem's steps.
class RateModel {
public:
    static constexpr double no_peak = std::numeric_limits<double>::infinity();

    /// A budget, or a packet's last bits, may fall short by this share: rounding decides nothing.
    static constexpr double tolerance = 1e-9;

    /// `peak_j` is the most that the WPD can send in a slot. Both throw InputError.
    explicit RateModel(Monomial monomial = {}, double peak_j = no_peak);
    /// Bits and energies must both rise from step to step.
    explicit RateModel(std::vector<RateStep> steps, double peak_j = no_peak);

    [[nodiscard]] RateModel with_peak(double peak_j) const;

    [[nodiscard]] bool has_steps() const noexcept { return !steps_.empty(); }
    [[nodiscard]] const std::vector<RateStep>& steps() const noexcept { return steps_; }
    [[nodiscard]] double peak_j() const noexcept { return peak_j_; }

    /// The monomial itself, or the least-squares line through the steps' log energy against log
    /// bits, with its order held to at least 1.1 (3 for a single step).
    [[nodiscard]] const Monomial& monomial() const noexcept { return monomial_; }
    /// Root-mean-square distance of the steps' energies from the fit; 0 on the monomial.
    [[nodiscard]] double fit_error_db() const noexcept { return fit_error_db_; }

    /// The least energy for which burst() sends `step` (from 1). Infinite at gain 0.
    [[nodiscard]] double step_cost_j(int step, double gain) const noexcept {
        return steps_[step - 1].received_j / gain;
    }

    /// The burst for a budget, held to the peak: the largest step that it affords, at the whole
    /// budget; silent, and free, if it affords none. On the monomial the budget is spent even at
    /// gain 0, as the paper's `uniform` and `halving` do.
    [[nodiscard]] Burst burst(double budget_j, double gain) const noexcept;

private:
    Monomial monomial_;
    std::vector<RateStep> steps_;
    double peak_j_ = no_peak;
    double fit_error_db_ = 0;
};

}  // namespace gr::wpcn
