#include <wpcn/controller/fading.h>
#include <wpcn/controller/limits.h>
#include <wpcn/controller/units.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "checks.h"

namespace gr::wpcn {
namespace {

// Far from the small stream numbers that others are likely to use with the same seed.
constexpr std::uint64_t draw_stream = 0xfade'0001;
constexpr std::uint64_t extra_stream = 0xfade'0002;
constexpr std::uint64_t phase_stream = 0xfade'0003;

constexpr int cell_bits = 12;

}  // namespace

/// A model made ready to draw from.
struct FadingSequence::Source {
    enum class Form { levels, continuous, trace };

    explicit Source(const ChannelModel& model) {
        validate(model);
        const double path_gain = from_db(-model.path_loss_db);
        const bool rician = model.kind == ChannelKind::rician;
        if (model.kind == ChannelKind::trace) {
            form = Form::trace;
            gains = model.trace;
            const double scale = path_gain * static_cast<double>(gains.size()) /
                                 std::accumulate(gains.begin(), gains.end(), 0.0);
            for (double& gain : gains) {
                gain *= scale;
            }
        } else if ((rician || model.kind == ChannelKind::rayleigh) && !model.levels) {
            form = Form::continuous;
            k_factor = rician ? model.k_factor : 0;
            scattered_gain = path_gain / (k_factor + 1);
        } else {
            index_levels(channel_levels(model));
            correlation = model.kind == ChannelKind::gilbert_elliott ? model.correlation : 0;
            one_phase = model.kind == ChannelKind::static_gain;
        }
    }

    void index_levels(const ChannelLevels& levels) {
        gains = levels.gains;
        std::partial_sum(levels.probabilities.begin(), levels.probabilities.end(),
                         std::back_inserter(cumulative));
        cumulative.back() = 1;
        int level = 0;
        for (int cell = 0; cell < 1 << cell_bits; ++cell) {
            while (std::ldexp(cell, -cell_bits) >= cumulative[level]) {
                ++level;
            }
            const bool shared = std::ldexp(cell + 1, -cell_bits) > cumulative[level];
            first_level.push_back(static_cast<std::int16_t>(shared ? ~level : level));
        }
    }

    /// The level on which draw number `at` falls.
    [[nodiscard]] int level_at(const Random& draws, std::uint64_t at) const noexcept {
        int level = first_level[draws.bits_at(at) >> (64 - cell_bits)];
        if (level < 0) [[unlikely]] {
            level = ~level;
            while (draws.uniform_at(at) >= cumulative[level]) {
                ++level;
            }
        }
        return level;
    }

    Form form = Form::levels;
    std::vector<double> gains;
    std::vector<double> cumulative;
    /// The lowest level in each cell of (0, 1), complemented if it shares the cell with others.
    std::vector<std::int16_t> first_level;
    double k_factor = 0;
    double scattered_gain = 1;
    /// A slot keeps the last one's level with this probability, and otherwise draws afresh. That is
    /// a Markov chain with this correlation, whose state needs only a look back to the last draw.
    double correlation = 0;
    bool one_phase = false;
};

FadingSequence::FadingSequence(const ChannelModel& model, int slots, std::uint64_t seed)
    : source_(std::make_shared<const Source>(model)),
      slots_(slots),
      draws_(seed, draw_stream),
      extra_draws_(seed, extra_stream),
      phases_(seed, phase_stream) {
    require_between("frame.slots", slots, 1, max_slots);
}

FadingSequence FadingSequence::with_seed(std::uint64_t seed) const noexcept {
    FadingSequence other = *this;
    other.draws_ = Random(seed, draw_stream);
    other.extra_draws_ = Random(seed, extra_stream);
    other.phases_ = Random(seed, phase_stream);
    return other;
}

std::uint64_t FadingSequence::position(std::int64_t frame, int slot) const noexcept {
    return (static_cast<std::uint64_t>(frame) - 1) * slots_ + slot - 1;
}

double FadingSequence::gain(std::int64_t frame, int slot) const noexcept {
    const Source& source = *source_;
    std::uint64_t at = position(frame, slot);
    if (source.form == Source::Form::trace) {
        return source.gains[at % source.gains.size()];
    }
    if (source.form == Source::Form::continuous) {
        double power = -std::log(draws_.uniform_at(at));
        if (source.k_factor > 0) {
            const double angle = std::numbers::pi * extra_draws_.uniform_at(at);
            power += source.k_factor + 2 * std::sqrt(source.k_factor * power) * std::cos(angle);
        }
        return source.scattered_gain * std::max(power, 0.0);
    }
    while (source.correlation > 0 && at > 0 && extra_draws_.uniform_at(at) < source.correlation) {
        --at;
    }
    return source.gains[source.level_at(draws_, at)];
}

void FadingSequence::fill(std::int64_t frame, std::span<double> gains) const noexcept {
    const Source& source = *source_;
    const std::uint64_t first = position(frame, 1);
    for (std::size_t i = 0; i < gains.size(); ++i) {
        if (source.form != Source::Form::levels || i == 0) {
            gains[i] = gain(frame, static_cast<int>(i) + 1);
        } else if (source.correlation > 0 &&
                   extra_draws_.uniform_at(first + i) < source.correlation) {
            gains[i] = gains[i - 1];
        } else {
            gains[i] = source.gains[source.level_at(draws_, first + i)];
        }
    }
}

std::span<const double> FadingSequence::level_gains() const noexcept {
    const bool listed = source_->form == Source::Form::levels && source_->correlation == 0;
    return listed ? source_->gains : std::span<const double>();
}

void FadingSequence::fill_levels(std::int64_t frame,
                                 std::span<std::uint16_t> levels) const noexcept {
    const Source& source = *source_;
    std::uint64_t at = position(frame, 1);
    for (std::uint16_t& level : levels) {
        level = static_cast<std::uint16_t>(source.level_at(draws_, at++));
    }
}

double FadingSequence::phase_rad(std::int64_t frame, int slot) const noexcept {
    const std::uint64_t at = source_->one_phase ? 0 : position(frame, slot);
    return std::numbers::pi * (2 * phases_.uniform_at(at) - 1);
}

}  // namespace gr::wpcn
