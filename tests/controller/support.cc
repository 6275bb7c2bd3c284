#include "support.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace gr::wpcn {
namespace {

bool fits(double cost_j, double battery_j, const Problem& problem) {
    return cost_j <= std::min(battery_j, problem.rate.peak_j()) * (1 + 1e-10);
}

/// Mean bits to come if `owed_bits` is infinite; else the chance of sending them.
double best_spending(const Problem& problem, int slot, double battery_j, double owed_bits) {
    if (owed_bits <= 0 || slot > problem.slots) {
        return owed_bits <= 0 ? 1 : 0;
    }
    const double silent = best_spending(problem, slot + 1, battery_j, owed_bits);
    double mean = 0;
    for (std::size_t n = 0; n < problem.channel.gains.size(); ++n) {
        double best = silent;
        for (const RateStep& step : problem.rate.steps()) {
            const double cost_j = step.received_j / problem.channel.gains[n];
            if (fits(cost_j, battery_j, problem)) {
                best = std::max(best, (std::isinf(owed_bits) ? step.bits : 0) +
                                          best_spending(problem, slot + 1, battery_j - cost_j,
                                                        owed_bits - step.bits));
            }
        }
        mean += problem.channel.probabilities[n] * best;
    }
    return mean;
}

double best_stopping(const Problem& problem, int slot, double battery_j) {
    double stop = problem.packets.empty() ? best_spending(problem, slot, battery_j, HUGE_VAL) : 0;
    for (const Packet& packet : problem.packets) {
        stop = std::max(stop,
                        packet.utility *
                            best_spending(problem, slot, battery_j - packet.energy_j, packet.bits));
    }
    double wait = 0;
    for (std::size_t n = 0; slot < problem.slots && n < problem.channel.gains.size(); ++n) {
        const double harvest_j = problem.harvest_j(problem.channel.gains[n]);
        wait += problem.channel.probabilities[n] *
                best_stopping(problem, slot + 1, battery_j + harvest_j);
    }
    return std::max(stop, wait);
}

double most_bits(const Problem& problem, std::span<const double> gains, double battery_j) {
    if (gains.empty()) {
        return 0;
    }
    double best = most_bits(problem, gains.subspan(1), battery_j);
    for (const RateStep& step : problem.rate.steps()) {
        const double cost_j = step.received_j / gains.front();
        if (fits(cost_j, battery_j, problem)) {
            best = std::max(best,
                            step.bits + most_bits(problem, gains.subspan(1), battery_j - cost_j));
        }
    }
    return best;
}

void add(Means& means, const FrameResult& frame, double weight) {
    means.bits += weight * frame.bits;
    means.utility += weight * frame.utility;
    means.stop_slot += weight * frame.stop_slot;
}

}  // namespace

ChannelModel rayleigh(int levels, Quantizer quantizer) {
    return {.levels = levels, .quantizer = quantizer};
}

ChannelModel gilbert_elliott() {
    return {.kind = ChannelKind::gilbert_elliott};
}

Problem paper_problem(const ChannelModel& channel, int slots) {
    return {.slots = slots, .channel = channel_levels(channel)};
}

Problem sensing_problem(double coefficient_j) {
    Problem problem = paper_problem(rayleigh(30), 15);
    problem.rate = RateModel(Monomial{.coefficient_j = coefficient_j});
    problem.packets = {{1000, 500, 1e-6}, {2500, 700, 3e-6}, {3000, 750, 4e-6}};
    return problem;
}

std::vector<RateStep> reference_steps() {
    std::vector<RateStep> steps;
    for (const double bits : {500, 1000, 1500, 2000, 3000, 4000, 5000, 6000}) {
        steps.push_back({bits, std::pow(10, -4.5) * (std::exp2(bits / 1000) - 1)});
    }
    return steps;
}

Problem radio_problem(const ChannelModel& channel, int slots) {
    return {.slots = slots,
            .beacon_w = 1e-3,
            .channel = channel_levels(channel),
            .harvester = Harvester(0.5),
            .rate = RateModel({{200, 1.2e-17},
                               {432, 2.6e-17},
                               {664, 5.2e-17},
                               {896, 1.0e-16},
                               {1360, 2.3e-16},
                               {1824, 6.1e-16},
                               {2200, 1.3e-15}})};
}

Means simulate(const ControllerSettings& settings, const ChannelModel& air, int frames) {
    const FadingSequence fading(air, settings.problem.slots, 1);
    Controller controller(settings);
    std::vector<double> gains(settings.problem.slots);
    Means means;
    for (int frame = 1; frame <= frames; ++frame) {
        fading.fill(frame, gains);
        add(means, controller.play_frame(gains), 1.0 / frames);
    }
    return means;
}

Means exact_means(const ControllerSettings& settings) {
    const ChannelLevels& channel = settings.problem.channel;
    const auto levels = std::ssize(channel.gains);
    Controller controller(settings);
    std::vector<double> gains(settings.problem.slots);
    Means means;
    for (long sequence = 0; sequence < std::lround(std::pow(levels, gains.size())); ++sequence) {
        double probability = 1;
        long digits = sequence;
        for (double& gain : gains) {
            gain = channel.gains[digits % levels];
            probability *= channel.probabilities[digits % levels];
            digits /= levels;
        }
        add(means, controller.play_frame(gains), probability);
    }
    return means;
}

double exhaustive_optimum(const Problem& problem) {
    return best_stopping(problem, 1, 0);
}

double exhaustive_offline_bits(const Problem& problem, const std::vector<double>& gains,
                               double sensing_j) {
    double best = 0;
    double battery_j = -sensing_j;
    for (std::size_t stop = 0; stop < gains.size(); ++stop) {
        best = std::max(best, most_bits(problem, std::span(gains).subspan(stop), battery_j));
        battery_j += problem.harvest_j(gains[stop]);
    }
    return best;
}

void report(const std::string& name, double value) {
    std::printf("[  FIGURE  ] %s: %.6g\n", name.c_str(), value);
}

}  // namespace gr::wpcn
