#include <wpcn/calibration/sounding.h>

#include <spdlog/spdlog.h>
#include <wpcn/flowgraphs/run.h>

namespace gr::wpcn {

std::filesystem::path sound_channel(const Config& config, const std::filesystem::path& folder,
                                    const std::atomic<bool>* interrupted) {
    // Every slot has its pilot whatever the policy does, so take one that runs on any channel.
    Config sounding = config;
    sounding.policy = {.assume = config.policy.assume, .learn_channel = false};
    sounding.rate.model = RateConfig::Model::modem;
    sounding.sensing.reset();
    sounding.start_from.clear();
    spdlog::info("sounding {} slots", config.frames * config.frame.slots);
    const RunResult result = run_experiment(
        sounding, {.folder = folder, .write_report = false, .interrupted = interrupted});
    if (result.ending == RunResult::Ending::interrupted) {
        throw Interrupted();
    }
    if (result.ending == RunResult::Ending::failed) {
        throw RunError(result.summary.info.stopped_by);
    }
    return result.folder;
}

}  // namespace gr::wpcn
