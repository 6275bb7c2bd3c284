#include <fmt/core.h>
#include <wpcn/simulation/simulate.h>

#include "study.h"
#include "theory.h"

namespace gr::wpcn {
namespace {

/// The air as a loopback run would meet it. The real one is known only by what is assumed of it.
ChannelModel simulated_air(const Scenario& scenario, std::vector<std::string>& warnings) {
    const Config& config = scenario.config;
    if (scenario.channel) {
        ChannelModel air = *scenario.channel;
        air.path_loss_db += config.emulator.extra_loss_db;
        return air;
    }
    if (!config.policy.assume) {
        throw config.error("channel.model",
                           "air is the real channel, and cannot be simulated; describe it under "
                           "policy.assume, set another model, or replay a run");
    }
    warnings.emplace_back("channel.model is air, so this simulates the channel in policy.assume");
    return scenario.assumed_channel;
}

/// Whether the air and the rate are just what the plan takes them for.
bool plan_is_exact(const ControllerSettings& settings, const ChannelModel& air,
                   const FadingSequence& fading) {
    const Problem& problem = settings.problem;
    if (problem.rate.has_steps() || problem.rate.peak_j() != RateModel::no_peak ||
        settings.learn_channel.enabled || fading.level_gains().empty()) {
        return false;
    }
    const ChannelLevels levels = channel_levels(air);
    return levels.gains == problem.channel.gains &&
           levels.probabilities == problem.channel.probabilities;
}

}  // namespace

SimulationResult simulate(const Config& config, const SimulationOptions& options) {
    const Scenario scenario = make_scenario(config);
    std::vector<std::string> warnings = scenario.warnings;
    const ChannelModel air = simulated_air(scenario, warnings);
    if (config.emulator.uplink_mismatch_db != 0 || !config.emulator.faults.empty()) {
        warnings.emplace_back(
            "a simulation has no radios, so emulator.uplink_mismatch_db and emulator.faults change "
            "nothing in it; use wpcn run, or sweep --engine run");
    }
    const ModelGains gains(air, config.frame.slots);
    SimulationResult result = run_study(make_study(scenario, gains), options);
    if (const std::optional<double> bits = theory_bits(scenario.controller)) {
        result.theory = {.bits = *bits,
                         .exact = plan_is_exact(scenario.controller, air, *gains.sequence())};
    }
    if (result.total_regret && config.frames > max_regret_periods) {
        warnings.push_back(fmt::format(
            "regret lists the first {} periods; total_regret covers them all", max_regret_periods));
    }
    result.warnings = std::move(warnings);
    return result;
}

}  // namespace gr::wpcn
