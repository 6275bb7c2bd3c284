#pragma once

#include <string>
#include <string_view>

#include "gallery.h"

namespace gr::wpcn {

/// Rayleigh fading on equally likely levels, named by their lower edge.
[[nodiscard]] std::string rayleigh_keys(int levels);

/// The paper's link. `channel` is keys of that section, as in "model: static".
[[nodiscard]] std::string paper_yaml(std::string_view channel, int slots, int frames);
/// The same with its three packets.
[[nodiscard]] std::string sensing_yaml(int frames, int repetitions);
/// A link that the modem can run on virtual radios.
[[nodiscard]] std::string modem_yaml(std::string_view channel, int frames);

[[nodiscard]] Axis throughput_axis();
/// Mean bits, with `settings` and `key` at each value in turn.
[[nodiscard]] Curve bits_curve(Gallery& gallery, Series look, const std::string& yaml,
                               const Overrides& settings, std::string_view key,
                               const std::vector<int>& values);
/// A curve for each policy, each with the colour that it has in every figure.
[[nodiscard]] std::vector<Curve> policy_curves(Gallery& gallery, const std::string& yaml,
                                               const std::vector<std::string>& policies,
                                               std::string_view key,
                                               const std::vector<int>& values);
/// "91.2% to 99.3%": the least and the greatest ratio of two curves.
[[nodiscard]] std::string ratio_range(const Curve& curve, const Curve& reference);

void draw_model_figures(Gallery& gallery);
void draw_throughput_figures(Gallery& gallery);
void draw_regret_figures(Gallery& gallery);
void draw_added_policy_figures(Gallery& gallery);

}  // namespace gr::wpcn
