#include <fmt/core.h>

#include <algorithm>

#include "figures.h"

namespace gr::wpcn {
namespace {

/// Places in paper_curves().
enum PaperPolicy { offline, online, uniform, halving };

struct Fading {
    std::string name;
    std::string label;
    std::string keys;
};

int frames_per_point(const Gallery& gallery) {
    return gallery.size(100'000, 500);
}

std::vector<Curve> paper_curves(Gallery& gallery, const std::string& yaml, std::string_view key,
                                const std::vector<int>& values) {
    return policy_curves(gallery, yaml, {"offline", "online", "uniform", "halving"}, key, values);
}

Axis frame_length_axis() {
    return {.label = "Frame length T", .unit = "slots", .min = 0};
}

/// Bits against energy harvested, as a fixed stop slot moves from 1 to `slots`.
Curve trade_off(Gallery& gallery, const std::string& yaml, std::string label, int levels,
                int slots) {
    Curve curve{.series = {.label = std::move(label), .style = SeriesStyle::lines_and_points}};
    for (int stop = 1; stop <= slots; ++stop) {
        const Overrides overrides{fmt::format("channel.levels={}", levels),
                                  fmt::format("frame.slots={}", slots),
                                  fmt::format("policy.stop_slot={}", stop)};
        const SimulationResult& result = gallery.simulate(yaml, overrides);
        curve.add(1e3 * result.mean_harvested_j, result.bits, overrides);
    }
    return curve;
}

void draw_trade_offs(Gallery& gallery) {
    const std::string yaml = paper_yaml(rayleigh_keys(15), 15, frames_per_point(gallery));
    Plate plate{.name = "trade-off-levels",
                .title = "Rate-energy trade-off, T = 15",
                .x = {.label = "Mean energy harvested", .unit = "mJ per frame", .min = 0},
                .y = throughput_axis(),
                .x_column = "mean_harvested_mj",
                .y_column = "mean_bits",
                .configs = {{"", yaml}},
                .caption =
                    "Rayleigh fading. Along each curve a fixed stop slot moves from 1 to T, "
                    "and the energy is spent as online spends it."};
    for (const int levels : gallery.size<std::vector<int>>({2, 5, 15, 30}, {5, 15})) {
        plate.curves.push_back(trade_off(gallery, yaml, fmt::format("N = {}", levels), levels, 15));
    }
    gallery.publish(plate);

    plate.name = "trade-off-slots";
    plate.title = "Rate-energy trade-off, N = 15";
    plate.curves.clear();
    for (const int slots : gallery.size<std::vector<int>>({5, 10, 15, 20, 25}, {5, 15})) {
        plate.curves.push_back(trade_off(gallery, yaml, fmt::format("T = {}", slots), 15, slots));
    }
    gallery.publish(plate);

    const std::vector<double> bits = trade_off(gallery, yaml, "", 15, 15).series.y;
    const auto best = std::max_element(bits.begin(), bits.end());
    gallery.finding("Too little harvesting and too much both lose throughput.",
                    fmt::format("At T = 15 and N = 15 the best fixed stop is slot {}, with {:.0f} "
                                "bits. Slot 2 gives {:.0f}, and slot 15 gives {:.0f}.",
                                best - bits.begin() + 1, *best, bits[1], bits.back()));
}

void draw_bits_against_levels(Gallery& gallery) {
    const std::string yaml = paper_yaml(rayleigh_keys(20), 100, frames_per_point(gallery));
    const auto levels = gallery.size<std::vector<int>>({2, 3, 5, 10, 15, 20, 30, 40, 50}, {2, 20});
    std::vector<Curve> curves = paper_curves(gallery, yaml, "channel.levels", levels);
    curves.push_back(bits_curve(
        gallery, {.label = "online, levels at bin means", .dashed = true, .colour = online}, yaml,
        {"channel.quantizer=mean"}, "channel.levels", levels));
    gallery.publish({.name = "bits-levels",
                     .title = "Throughput against channel levels, Rayleigh, T = 100",
                     .x = {.label = "Channel levels N", .min = 0},
                     .y = throughput_axis(),
                     .x_column = "levels",
                     .y_column = "mean_bits",
                     .configs = {{"", yaml}},
                     .curves = curves,
                     .caption = "Throughput rises with N only because a level is named by its "
                                "bin's lower edge. Named by its bin's mean, it falls."});
    gallery.finding(
        "Throughput rises with the number of channel levels.",
        fmt::format(
            "From N = {} to {}, online goes from {:.0f} to {:.0f} bits with levels at their "
            "bins' lower edges, and from {:.0f} to {:.0f} with levels at their means.",
            levels.front(), levels.back(), curves[online].series.y.front(),
            curves[online].series.y.back(), curves.back().series.y.front(),
            curves.back().series.y.back()));
}

/// Adds `online` on the modem, simulated and run, and returns the runs as rows of a table.
std::vector<std::vector<std::string>> add_modem(Gallery& gallery, const Fading& fading,
                                                const std::vector<int>& lengths, Plate& plate) {
    constexpr int modem_colour = 6;
    const std::string yaml = modem_yaml(fading.keys, frames_per_point(gallery));
    plate.configs["-modem"] = yaml;
    plate.curves.push_back(bits_curve(gallery,
                                      {.label = "modem link, simulated", .colour = modem_colour},
                                      yaml, {}, "frame.slots", lengths));
    plate.curves.back().variant = "-modem";
    if (!gallery.has_loopback()) {
        return {};
    }
    std::vector<std::vector<std::string>> rows;
    Curve runs{.series = {.label = "modem link, loopback",
                          .style = SeriesStyle::points,
                          .colour = modem_colour},
               .variant = "-modem"};
    for (const int slots : gallery.size<std::vector<int>>({5, 15, 50, 100}, {15})) {
        const int frames = gallery.size(6'000, 150) / slots;
        const Overrides overrides{fmt::format("frame.slots={}", slots),
                                  fmt::format("frames={}", frames)};
        const Estimate run =
            gallery.loopback(fmt::format("{}-{}", fading.name, slots), yaml, overrides);
        const double model = gallery.simulate(yaml, overrides).bits.mean;
        runs.add(slots, run, overrides);
        rows.push_back({fading.label, std::to_string(slots), std::to_string(frames),
                        fmt::format("{:.0f}", model), fmt::format("{:.0f}", run.mean),
                        fmt::format("{:+.2f}%", 100 * (run.mean / model - 1))});
    }
    plate.curves.push_back(std::move(runs));
    return rows;
}

void draw_rate(Gallery& gallery, const Fading& fading, Plate plate) {
    plate.name = "rate-slots-" + fading.name;
    plate.title = "Rate against frame length, " + fading.label;
    plate.y = {.label = "Mean rate", .unit = "bits per second", .min = 0};
    plate.y_column = "bits_per_s";
    plate.caption = "Mean bits over the frame's T ms.";
    for (Curve& curve : plate.curves) {
        for (std::size_t i = 0; i < curve.series.x.size(); ++i) {
            const double frame_s = 1e-3 * curve.series.x[i];
            curve.series.y[i] /= frame_s;
            curve.series.y_error[i] /= frame_s;
        }
    }
    gallery.publish(plate);
}

void state_findings(Gallery& gallery, const Fading& fading, const std::vector<Curve>& curves) {
    const std::vector<double>& lengths = curves[online].series.x;
    const auto share = [&](PaperPolicy policy, std::size_t i) {
        return 100 * curves[policy].series.y[i] / curves[online].series.y[i];
    };
    const std::size_t last = lengths.size() - 1;
    gallery.finding(
        fmt::format("online comes close to the offline bound ({}).", fading.label),
        fmt::format("It carries {} of the bound, for T from {} to {}.",
                    ratio_range(curves[online], curves[offline]), lengths.front(), lengths.back()));
    gallery.finding(fmt::format("uniform does far worse than online ({}).", fading.label),
                    fmt::format("It carries {} of online's bits.",
                                ratio_range(curves[uniform], curves[online])));
    gallery.finding(
        fmt::format("halving is good in short frames and poor in long ones ({}).", fading.label),
        fmt::format("It carries {:.1f}% of online's bits at T = {} (uniform: {:.1f}%), and {:.1f}% "
                    "at T = {} (uniform: {:.1f}%).",
                    share(halving, 0), lengths.front(), share(uniform, 0), share(halving, last),
                    lengths.back(), share(uniform, last)));
}

void draw_against_frame_length(Gallery& gallery) {
    const auto lengths =
        gallery.size<std::vector<int>>({5, 10, 15, 20, 30, 40, 50, 60, 80, 100}, {5, 15, 50});
    std::vector<std::vector<std::string>> runs;
    for (const Fading& fading :
         {Fading{"rayleigh", "Rayleigh, N = 20", rayleigh_keys(20)},
          Fading{"gilbert-elliott", "Gilbert-Elliott",
                 "model: gilbert_elliott, good_probability: 0.6, good_gain: 1, bad_gain: 0"}}) {
        const std::string yaml = paper_yaml(fading.keys, 15, frames_per_point(gallery));
        const Plate paper{.name = "bits-slots-" + fading.name,
                          .title = "Throughput against frame length, " + fading.label,
                          .x = frame_length_axis(),
                          .y = throughput_axis(),
                          .x_column = "slots",
                          .y_column = "mean_bits",
                          .configs = {{"", yaml}},
                          .curves = paper_curves(gallery, yaml, "frame.slots", lengths),
                          .caption =
                              "The four policies are on the paper's link. The modem link is online "
                              "with a 0 dBm beacon and 48 dB of loss, so the bound is not its own: "
                              "compare its loopback points only with its simulated line."};
        Plate with_modem = paper;
        const auto rows = add_modem(gallery, fading, lengths, with_modem);
        runs.insert(runs.end(), rows.begin(), rows.end());
        gallery.publish(with_modem);
        draw_rate(gallery, fading, paper);
        state_findings(gallery, fading, paper.curves);
    }
    if (!runs.empty()) {
        gallery.page().paragraph(
            "Each loopback run, on two virtual USRPs, beside a simulation of the very same fades:");
        gallery.page().table(
            {"Channel", "T", "Frames", "Bits simulated", "Bits decoded", "Difference"}, runs);
    }
}

}  // namespace

void draw_throughput_figures(Gallery& gallery) {
    gallery.page().heading("Throughput");
    gallery.page().paragraph(
        fmt::format("Each simulated point is the mean of {} frames.", frames_per_point(gallery)));
    draw_trade_offs(gallery);
    draw_bits_against_levels(gallery);
    draw_against_frame_length(gallery);
}

}  // namespace gr::wpcn
