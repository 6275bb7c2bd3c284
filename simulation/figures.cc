#include "figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace gr::wpcn {

std::string rayleigh_keys(int levels) {
    return fmt::format("model: rayleigh, levels: {}, quantizer: floor", levels);
}

std::string paper_yaml(std::string_view channel, int slots, int frames) {
    return fmt::format(
        "seed: 1\n"
        "frames: {}\n"
        "frame: {{slots: {}, slot_ms: 1}}\n"
        "beacon: {{power_dbm: 20}}\n"
        "channel: {{{}}}\n"
        "harvester: {{efficiency: 1}}\n"
        "rate: {{model: monomial, order: 3, coefficient_j: 1e-12}}\n",
        frames, slots, channel);
}

std::string sensing_yaml(int frames, int repetitions) {
    return paper_yaml(rayleigh_keys(30), 15, frames) +
           fmt::format(
               "sensing:\n"
               "  repetitions: {}\n"
               "  packets:\n"
               "    - {{bits: 1000, utility: 500, energy_j: 1e-6}}\n"
               "    - {{bits: 2500, utility: 700, energy_j: 3e-6}}\n"
               "    - {{bits: 3000, utility: 750, energy_j: 4e-6}}\n",
               repetitions);
}

std::string modem_yaml(std::string_view channel, int frames) {
    return fmt::format(
        "seed: 1\n"
        "frames: {}\n"
        "frame: {{slots: 15, slot_ms: 1}}\n"
        "beacon: {{power_dbm: 0}}\n"
        "channel: {{{}, path_loss_db: 48}}\n"
        "harvester: {{efficiency: 0.5}}\n"
        "rate: {{model: modem}}\n",
        frames, channel);
}

Axis throughput_axis() {
    return {.label = "Mean throughput", .unit = "bits per frame", .min = 0};
}

Curve bits_curve(Gallery& gallery, Series look, const std::string& yaml, const Overrides& settings,
                 std::string_view key, const std::vector<int>& values) {
    Curve curve{.series = std::move(look)};
    for (const int value : values) {
        Overrides overrides = settings;
        overrides.push_back(fmt::format("{}={}", key, value));
        curve.add(value, gallery.simulate(yaml, overrides).bits, overrides);
    }
    return curve;
}

std::vector<Curve> policy_curves(Gallery& gallery, const std::string& yaml,
                                 const std::vector<std::string>& policies, std::string_view key,
                                 const std::vector<int>& values) {
    constexpr std::array palette{"offline", "online", "uniform", "halving", "staircase"};
    std::vector<Curve> curves;
    for (const std::string& policy : policies) {
        const bool bound = policy == "offline";
        const Series look{
            .label = bound ? "offline (bound)" : policy,
            .style = SeriesStyle::lines_and_points,
            .dashed = bound,
            .colour = std::find(palette.begin(), palette.end(), policy) - palette.begin()};
        curves.push_back(bits_curve(gallery, look, yaml, {"policy.name=" + policy}, key, values));
    }
    return curves;
}

std::string ratio_range(const Curve& curve, const Curve& reference) {
    std::vector<double> percents;
    for (std::size_t i = 0; i < curve.series.y.size(); ++i) {
        percents.push_back(100 * curve.series.y[i] / reference.series.y[i]);
    }
    const auto [least, most] = std::minmax_element(percents.begin(), percents.end());
    return fmt::format("{:.1f}% to {:.1f}%", *least, *most);
}

std::filesystem::path reproduce(const ReproduceRequest& request, const SimulationOptions& options) {
    Gallery gallery(request, options);
    draw_model_figures(gallery);
    draw_throughput_figures(gallery);
    draw_regret_figures(gallery);
    draw_added_policy_figures(gallery);
    return gallery.close();
}

}  // namespace gr::wpcn
