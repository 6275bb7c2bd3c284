#pragma once

#include <wpcn/simulation/online_kernel.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace gr::wpcn {

/// Count, mean and spread of some values, kept so that two sets merge without losing precision.
struct Moments {
    std::int64_t count = 0;
    double mean = 0;
    double squares = 0;  ///< About the mean.

    void add(double value) noexcept { merge({.count = 1, .mean = value}); }
    void merge(const Moments& other) noexcept;
    /// Half-width of Student's 95% interval for the mean of `values` independent ones like these.
    [[nodiscard]] std::optional<double> ci95(std::int64_t values) const noexcept;
    [[nodiscard]] std::optional<double> ci95() const noexcept { return ci95(count); }
};

/// Few and long, so that slow fading stays within a batch.
inline constexpr int batch_count = 10;

/// Cuts gains that repeat after `period_slots` into stretches. A repeat joins the stretch that it
/// repeats, since it tells nothing new.
struct Batching {
    std::int64_t slots = 0;
    std::int64_t period_slots = 0;
    std::int64_t batches = 0;  ///< 0: none are kept.

    [[nodiscard]] std::size_t batch(std::int64_t frame) const noexcept {
        return static_cast<std::size_t>((frame - 1) * slots % period_slots * batches /
                                        period_slots);
    }
};

/// Bits or utility, in each of the groupings that an interval can come from.
struct Measure {
    Moments frames;
    Moments repetitions;  ///< Of their means.
    std::array<Moments, batch_count> batches;

    void merge(const Measure& other) noexcept;
    /// Of the batches' means.
    [[nodiscard]] Moments batch_means() const noexcept;
};

/// Sums over frames. Merged in a fixed order, they do not depend on which thread played which.
struct Tally {
    Measure bits;
    Measure utility;
    Moments total_regret;  ///< Of each repetition.
    std::int64_t stop_slots = 0;
    std::int64_t sent = 0;
    double harvested_j = 0;
    std::vector<std::int64_t> packet_counts;

    explicit Tally(std::size_t packet_kinds) : packet_counts(packet_kinds) {}

    void add(std::span<const FrameScore> scores, std::int64_t first_frame,
             std::span<const Packet> packets, const Batching& batching);
    void merge(const Tally& other) noexcept;
};

}  // namespace gr::wpcn
