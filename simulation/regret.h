#pragma once

#include <wpcn/simulation/online_kernel.h>
#include <wpcn/simulation/result.h>

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

namespace gr::wpcn {

/// A learner's regret against the best fixed packet, summed over repetitions.
class Regret {
public:
    /// One thread's sums for each period. They are whole numbers, so their order is of no account.
    using Sums = std::vector<std::int64_t>;

    /// `utilities` are the packets' mean utilities, were each always picked.
    Regret(std::vector<Estimate> utilities, std::int64_t frames);

    [[nodiscard]] Sums empty_sums() const { return Sums(sums_.size()); }
    void add(std::span<const FrameScore> scores, std::int64_t first_frame, Sums& sums) const;
    /// Thread-safe.
    void merge(const Sums& sums);

    [[nodiscard]] std::vector<double> mean_of_each_period(int repetitions) const;
    /// The regret of picking each packet so many times.
    [[nodiscard]] double total(std::span<const std::int64_t> packet_counts) const;
    /// The most that the utilities' own intervals can move that total.
    [[nodiscard]] double total_error(std::span<const std::int64_t> packet_counts) const;

private:
    std::vector<Estimate> utilities_;
    std::size_t best_ = 0;
    double quantum_ = 0;
    std::vector<std::int64_t> gaps_;  ///< In quanta.
    std::mutex mutex_;
    Sums sums_;
};

}  // namespace gr::wpcn
