#pragma once

#include <gmock/gmock.h>
#include <wpcn/controller/controller.h>
#include <wpcn/controller/error.h>
#include <wpcn/controller/fading.h>

#include <string>
#include <vector>

namespace gr::wpcn {

[[nodiscard]] ChannelModel rayleigh(int levels, Quantizer quantizer = Quantizer::floor);
[[nodiscard]] ChannelModel gilbert_elliott();

/// The paper's setting: 20 dBm, 1 ms, efficiency 1, m = 3, lambda = 1e-12 J.
[[nodiscard]] Problem paper_problem(const ChannelModel& channel, int slots);
/// Its bandit: 15 slots, 30 levels, three packets.
[[nodiscard]] Problem sensing_problem(double coefficient_j = 1e-12);
/// The eight steps for which an independent implementation found the best mean.
[[nodiscard]] std::vector<RateStep> reference_steps();
/// A bench's scale: 0 dBm, efficiency 0.5, and steps of 200 to 2,200 bits.
[[nodiscard]] Problem radio_problem(const ChannelModel& channel, int slots = 15);

struct Means {
    double bits = 0;
    double utility = 0;
    double stop_slot = 0;
};

/// Plays `frames` frames of seed 1's fades.
[[nodiscard]] Means simulate(const ControllerSettings& settings, const ChannelModel& air,
                             int frames);

/// A policy's exact means, over every sequence of the problem's levels.
[[nodiscard]] Means exact_means(const ControllerSettings& settings);

/// On steps, by trying everything: the best mean bits, or with packets the best mean utility.
[[nodiscard]] double exhaustive_optimum(const Problem& problem);
/// Likewise, the most bits on known gains.
[[nodiscard]] double exhaustive_offline_bits(const Problem& problem,
                                             const std::vector<double>& gains,
                                             double sensing_j = 0);

/// Matches a callable that throws InputError with `text` in its message.
[[nodiscard]] inline auto refuses(const std::string& text) {
    return testing::ThrowsMessage<InputError>(testing::HasSubstr(text));
}

/// Prints a figure that docs/policies.md quotes.
void report(const std::string& name, double value);

}  // namespace gr::wpcn
