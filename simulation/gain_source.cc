#include "gain_source.h"

#include <limits>

namespace gr::wpcn {

double memory_slots(const ChannelModel& model) noexcept {
    if (model.kind == ChannelKind::trace) {
        return std::numeric_limits<double>::infinity();
    }
    if (model.kind == ChannelKind::gilbert_elliott && model.correlation != 0) {
        return 1 / (1 - model.correlation);
    }
    return 0;
}

ModelGains::ModelGains(const ChannelModel& model, int slots)
    : sequence_(model, slots, 0),
      recorded_slots_(model.kind == ChannelKind::trace ? std::ssize(model.trace) : 0),
      memory_slots_(gr::wpcn::memory_slots(model)) {}

void ModelGains::fill(std::uint64_t seed, std::int64_t first_frame, std::span<double> gains) const {
    const FadingSequence sequence = sequence_.with_seed(seed);
    const auto slots = static_cast<std::size_t>(sequence.slots());
    for (std::size_t at = 0; at < gains.size(); at += slots) {
        sequence.fill(first_frame++, gains.subspan(at, slots));
    }
}

}  // namespace gr::wpcn
