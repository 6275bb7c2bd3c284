#include "regret.h"

#include <algorithm>
#include <cmath>

namespace gr::wpcn {

Regret::Regret(std::vector<Estimate> utilities, std::int64_t frames)
    : utilities_(std::move(utilities)), sums_(std::min(frames, max_regret_periods)) {
    const auto [worst, best] =
        std::minmax_element(utilities_.begin(), utilities_.end(),
                            [](const Estimate& a, const Estimate& b) { return a.mean < b.mean; });
    best_ = best - utilities_.begin();
    // Any `int` of repetitions can then be summed in 63 bits.
    quantum_ = (best->mean - worst->mean) * 0x1p-32;
    for (const Estimate& utility : utilities_) {
        gaps_.push_back(quantum_ > 0 ? std::llround((best->mean - utility.mean) / quantum_) : 0);
    }
}

void Regret::add(std::span<const FrameScore> scores, std::int64_t first_frame, Sums& sums) const {
    const std::int64_t listed = std::min(std::ssize(scores), std::ssize(sums) - first_frame + 1);
    for (std::int64_t i = 0; i < listed; ++i) {
        sums[first_frame - 1 + i] += gaps_[scores[i].packet - 1];
    }
}

void Regret::merge(const Sums& sums) {
    const std::lock_guard lock(mutex_);
    for (std::size_t period = 0; period < sums.size(); ++period) {
        sums_[period] += sums[period];
    }
}

std::vector<double> Regret::mean_of_each_period(int repetitions) const {
    std::vector<double> means;
    means.reserve(sums_.size());
    for (const std::int64_t sum : sums_) {
        means.push_back(static_cast<double>(sum) * quantum_ / repetitions);
    }
    return means;
}

double Regret::total(std::span<const std::int64_t> packet_counts) const {
    double sum = 0;
    for (std::size_t k = 0; k < packet_counts.size(); ++k) {
        sum +=
            static_cast<double>(packet_counts[k]) * (utilities_[best_].mean - utilities_[k].mean);
    }
    return sum;
}

double Regret::total_error(std::span<const std::int64_t> packet_counts) const {
    double sum = 0;
    for (std::size_t k = 0; k < packet_counts.size(); ++k) {
        if (k != best_) {
            sum += static_cast<double>(packet_counts[k]) *
                   (utilities_[best_].ci95.value_or(0) + utilities_[k].ci95.value_or(0));
        }
    }
    return sum;
}

}  // namespace gr::wpcn
