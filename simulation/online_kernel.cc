#include <wpcn/controller/paper.h>
#include <wpcn/simulation/online_kernel.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

namespace gr::wpcn {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t max_table_entries = 1'000'000;

/// Frames played side by side. They hide each other's latency and share the loops' mispredicted
/// branches. The time goes into table look-ups, which vectors wider than two do not speed up.
constexpr std::size_t group_frames = 8;
using Doubles = double __attribute__((vector_size(16)));
using Counts = std::uint64_t __attribute__((vector_size(16)));

/// A loop over a group that is sure to be unrolled, which keeps each frame's sums in registers.
template <class Action>
[[gnu::always_inline]] inline void for_each_frame(Action action) {
    [&]<std::size_t... frames>(std::index_sequence<frames...>) {
        (action(frames), ...);
    }
    (std::make_index_sequence<group_frames>());
}

constexpr int mantissa_bits = 52;
constexpr int exponent_bias = 1'023;

}  // namespace

// A value is 2^e c (1 + r), with c the middle of one of 512 cells of (1, 2) and |r| < 2^-10.
OnlineKernel::Root::Root(double order) {
    const double power = 1 / order;
    for (int exponent = 1; exponent + 1 < std::ssize(of_exponent_); ++exponent) {
        of_exponent_[exponent] = std::pow(std::ldexp(1.0, exponent - exponent_bias), power);
    }
    for (int cell = 0; cell < std::ssize(of_cell_); ++cell) {
        const double middle = 1 + std::ldexp(cell + 0.5, -cell_bits);
        of_cell_[cell] = std::pow(middle, power);
        inverse_cell_[cell] = std::ldexp(1 / middle, -mantissa_bits);
    }
    double term = 1;
    for (int k = 0; k < std::ssize(series_); ++k) {
        term *= (power - k) / (k + 1);
        series_[k] = term;
    }
}

inline double OnlineKernel::Root::operator()(double value) const noexcept {
    constexpr std::uint64_t cell_size = std::uint64_t{1} << (mantissa_bits - cell_bits);
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const std::uint64_t cell = bits / cell_size % of_cell_.size();
    const auto from_middle = static_cast<std::int64_t>(bits % cell_size - cell_size / 2);
    const double r = static_cast<double>(from_middle) * inverse_cell_[cell];
    return of_exponent_[bits >> mantissa_bits] * of_cell_[cell] *
           (1 + r * (series_[0] + r * (series_[1] + r * series_[2])));
}

bool OnlineKernel::applies(const Problem& problem, std::size_t air_levels) noexcept {
    return !problem.rate.has_steps() && problem.rate.peak_j() == RateModel::no_peak &&
           (!problem.fixed_stop_slot || problem.packets.empty()) && air_levels > 0 &&
           air_levels * static_cast<std::size_t>(problem.slots) <= max_table_entries;
}

OnlineKernel::OnlineKernel(const Problem& problem, std::span<const double> air_gains)
    : slots_(problem.slots),
      levels_(air_gains.size()),
      root_(problem.rate.monomial().order),
      packets_{Packet{.bits = infinity}} {
    const OnlineTables tables(problem);
    packets_.insert(packets_.end(), problem.packets.begin(), problem.packets.end());
    for (const Packet& packet : packets_) {
        for (int slot = 1; slot <= problem.slots; ++slot) {
            double threshold_j = tables.thresholds_j()[slot - 1] + packet.energy_j;
            if (problem.fixed_stop_slot) {
                threshold_j = slot < *problem.fixed_stop_slot ? infinity : 0;
            }
            thresholds_j_.push_back(slot == problem.slots ? 0 : threshold_j);
        }
    }
    for (const double gain : air_gains) {
        harvests_j_.push_back(problem.harvest_j(gain));
    }
    for (int slot = 1; slot <= problem.slots; ++slot) {
        for (const double gain : air_gains) {
            const double share = gain > 0 ? tables.spend_fraction(slot, gain) : 0;
            sent_.push_back(problem.rate.monomial().bits(share * gain));
            kept_.push_back(std::pow(1 - share, 1 / problem.rate.monomial().order));
        }
    }
}

std::size_t OnlineKernel::harvest(const std::uint16_t* levels, int packet,
                                  FrameScore* scores) const noexcept {
    const double* const thresholds_j = &thresholds_j_[packet * slots_];
    const double* const harvests_j = harvests_j_.data();
    std::array<Doubles, group_frames / 2> battery_j{};
    std::array<Counts, group_frames / 2> harvested{};
    std::size_t all_harvested = 0;
    // Thresholds fall, to 0 in the last slot, so a frame that has stopped stays stopped.
    for (std::size_t slot = 0;; ++slot) {
        Counts sum{};
#pragma GCC unroll 4
        for (std::size_t pair = 0; pair < battery_j.size(); ++pair) {
            const std::uint16_t* const two = levels + 2 * pair * slots_;
            const Doubles harvest_j{harvests_j[two[slot]], harvests_j[two[slots_ + slot]]};
            const auto mask = std::bit_cast<Counts>(battery_j[pair] < thresholds_j[slot]);
            battery_j[pair] += std::bit_cast<Doubles>(std::bit_cast<Counts>(harvest_j) & mask);
            harvested[pair] -= mask;
            sum -= mask;
        }
        const std::uint64_t harvesting = sum[0] + sum[1];
        all_harvested += harvesting / group_frames;
        if (harvesting == 0) {
            break;
        }
    }
    for_each_frame([&](std::size_t i) {
        scores[i].harvested_j = battery_j[i / 2][i % 2];
        scores[i].stop_slot = static_cast<int>(harvested[i / 2][i % 2]) + 1;
    });
    return all_harvested;
}

void OnlineKernel::spend(const std::uint16_t* levels, std::size_t from,
                         double* yields) const noexcept {
    std::array<double, group_frames> yield{};
    for (std::size_t slot = slots_; slot-- > from;) {
        const double* const sent = &sent_[slot * levels_];
        const double* const kept = &kept_[slot * levels_];
        for_each_frame([&](std::size_t i) {
            const std::uint16_t level = levels[i * slots_ + slot];
            yield[i] = yield[i] * kept[level] + sent[level];
            yields[slot * group_frames + i] = yield[i];
        });
    }
}

void OnlineKernel::play_groups(const std::uint16_t* levels, int packet,
                               std::span<FrameScore> scores) const {
    std::vector<double> yields(slots_ * group_frames);
    for (std::size_t first = 0; first < scores.size(); first += group_frames) {
        FrameScore* const group = &scores[first];
        spend(levels + first * slots_, harvest(levels + first * slots_, packet, group),
              yields.data());
        for_each_frame([&](std::size_t i) {
            group[i].bits = yields[(group[i].stop_slot - 1) * group_frames + i];
        });
    }
    const Packet sensed = packets_[packet];
    const double least_bits =
        packet > 0 ? sensed.bits * (1 - RateModel::tolerance) : std::numeric_limits<double>::min();
    for (FrameScore& score : scores) {
        const double left_j = score.harvested_j - sensed.energy_j;
        const double bits = left_j > 0 ? score.bits * root_(left_j) : 0;
        score.bits = std::min(bits, sensed.bits);
        score.packet = static_cast<std::int16_t>(packet);
        score.sent = bits >= least_bits;
    }
}

void OnlineKernel::play(std::span<const std::uint16_t> levels, int packet,
                        std::span<FrameScore> scores) const {
    const std::size_t whole = scores.size() - scores.size() % group_frames;
    play_groups(levels.data(), packet, scores.first(whole));
    if (whole < scores.size()) {
        std::vector<std::uint16_t> padded(group_frames * slots_);
        std::copy_n(&levels[whole * slots_], (scores.size() - whole) * slots_, padded.begin());
        std::array<FrameScore, group_frames> last;
        play_groups(padded.data(), packet, last);
        std::copy_n(last.begin(), scores.size() - whole, &scores[whole]);
    }
}

}  // namespace gr::wpcn
