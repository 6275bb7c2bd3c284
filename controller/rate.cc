#include <wpcn/controller/limits.h>
#include <wpcn/controller/rate.h>
#include <wpcn/controller/units.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "checks.h"

namespace gr::wpcn {
namespace {

constexpr double min_fitted_order = 1.1;
constexpr double max_step_bits = 1e12;

double checked_peak_j(double peak_j) {
    if (peak_j != RateModel::no_peak) {
        require_positive("radio.wpd.peak_power_dbm, as joules a slot", peak_j);
    }
    return peak_j;
}

void validate_steps(const std::vector<RateStep>& steps) {
    require_count("rate.steps", steps.size(), 1, max_steps);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        require_positive("rate.steps: bits", steps[k].bits);
        require_between("rate.steps: bits", steps[k].bits, 0, max_step_bits);
        require_positive("rate.steps: received_j", steps[k].received_j);
        if (k > 0 && (steps[k].bits <= steps[k - 1].bits ||
                      steps[k].received_j <= steps[k - 1].received_j)) {
            throw InputError("rate.steps: step " + std::to_string(k + 1) +
                             " must have more bits and more received_j than the one before; sort "
                             "the steps, and drop any that another beats");
        }
    }
}

Monomial fit_monomial(const std::vector<RateStep>& steps) {
    const auto count = static_cast<double>(steps.size());
    double mean_x = 0;
    double mean_y = 0;
    for (const RateStep& step : steps) {
        mean_x += std::log(step.bits) / count;
        mean_y += std::log(step.received_j) / count;
    }
    double spread = 0;
    double covariance = 0;
    for (const RateStep& step : steps) {
        const double x = std::log(step.bits) - mean_x;
        spread += x * x;
        covariance += x * (std::log(step.received_j) - mean_y);
    }
    // Steps that are nearly equal in bits fit any slope, and a steep one underflows lambda.
    constexpr double max_fitted_order = 20;
    const double order = spread > 0
                             ? std::clamp(covariance / spread, min_fitted_order, max_fitted_order)
                             : Monomial{}.order;
    return {.order = order, .coefficient_j = std::exp(mean_y - order * mean_x)};
}

}  // namespace

double Monomial::bits(double received_j) const noexcept {
    return std::pow(received_j / coefficient_j, 1 / order);
}

double Monomial::received_j(double bits) const noexcept {
    return coefficient_j * std::pow(bits, order);
}

RateModel::RateModel(Monomial monomial, double peak_j)
    : monomial_(monomial), peak_j_(checked_peak_j(peak_j)) {
    require_between("rate.order", monomial.order, min_order, max_order);
    require_positive("rate.coefficient_j", monomial.coefficient_j);
}

RateModel::RateModel(std::vector<RateStep> steps, double peak_j)
    : steps_(std::move(steps)), peak_j_(checked_peak_j(peak_j)) {
    validate_steps(steps_);
    monomial_ = fit_monomial(steps_);
    double squares = 0;
    for (const RateStep& step : steps_) {
        squares += std::pow(to_db(step.received_j / monomial_.received_j(step.bits)), 2);
    }
    fit_error_db_ = std::sqrt(squares / static_cast<double>(steps_.size()));
}

RateModel RateModel::with_peak(double peak_j) const {
    RateModel other = *this;
    other.peak_j_ = checked_peak_j(peak_j);
    return other;
}

Burst RateModel::burst(double budget_j, double gain) const noexcept {
    if (!(budget_j > 0)) {
        return {};
    }
    const double energy_j = std::min(budget_j, peak_j_);
    const bool over_peak = budget_j > peak_j_ * (1 + tolerance);
    if (steps_.empty()) {
        return {.energy_j = energy_j,
                .bits = monomial_.bits(energy_j * gain),
                .peak_limited = over_peak};
    }
    const double received_j = energy_j * gain * (1 + tolerance);
    int step = 0;
    for (const RateStep& candidate : steps_) {
        step += candidate.received_j <= received_j ? 1 : 0;
    }
    if (step == 0) {
        return {.peak_limited = over_peak && budget_j * gain >= steps_.front().received_j};
    }
    return {.energy_j = energy_j,
            .bits = steps_[step - 1].bits,
            .step = step,
            .peak_limited = over_peak};
}

}  // namespace gr::wpcn
