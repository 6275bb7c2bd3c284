// The controller's costs: a slot's decisions, a frame's learning, planning, and the offline bound.
#include <benchmark/benchmark.h>
#include <wpcn/controller/controller.h>
#include <wpcn/controller/error.h>
#include <wpcn/controller/fading.h>

#include <cmath>
#include <string>

namespace gr::wpcn {
namespace {

const ChannelModel air{.path_loss_db = 46};

/// A bench's scale: Rayleigh fading planned on 64 levels, seven steps or their fitted monomial, and
/// packets that grow with the frame.
Problem bench_problem(int slots, bool steps, bool packets) {
    Problem problem{.slots = slots,
                    .beacon_w = 1e-3,
                    .channel = channel_levels(air),
                    .harvester = Harvester(0.5)};
    std::vector<RateStep> table;
    for (const double bits : {200, 432, 664, 896, 1360, 1824, 2200}) {
        table.push_back({bits, 3.5e-17 * (std::exp2(bits / 440) - 1)});
    }
    problem.rate = steps ? RateModel(table) : RateModel(RateModel(table).monomial());
    if (packets) {
        problem.packets = {
            {200.0 * slots, 500, 1e-12}, {500.0 * slots, 700, 3e-12}, {600.0 * slots, 750, 4e-12}};
    }
    return problem;
}

/// Calls `play` with each frame's gains, which are drawn beforehand.
template <class Play>
void for_each_frame(benchmark::State& state, int slots, Play play) {
    const FadingSequence fading(air, slots, 1);
    std::vector<std::vector<double>> frames(1024, std::vector<double>(slots));
    for (std::size_t i = 0; i < frames.size(); ++i) {
        fading.fill(static_cast<std::int64_t>(i) + 1, frames[i]);
    }
    std::size_t next = 0;
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(play(frames[next++ % frames.size()]));
    }
    state.counters["per_slot"] = {
        static_cast<double>(slots),
        benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

void frame(benchmark::State& state, const ControllerSettings& settings) {
    Controller controller(settings);
    for_each_frame(state, settings.problem.slots,
                   [&](const auto& gains) { return controller.play_frame(gains).bits; });
}

void bound(benchmark::State& state, const Problem& problem) {
    for_each_frame(state, problem.slots,
                   [&](const auto& gains) { return offline_bound(problem, gains).bits; });
}

void plan(benchmark::State& state, const std::string& policy, const Problem& problem) {
    while (state.KeepRunning()) {
        try {
            state.counters["table_bytes"] =
                static_cast<double>(make_policy(policy, problem)->table_bytes());
        } catch (const InputError& refusal) {
            state.SetLabel(refusal.what());
        }
    }
}

void register_for_rate(bool steps) {
    const std::string rate = steps ? "/steps" : "/monomial";
    for (const std::string& policy : policy_names()) {
        const bool packets = policy == "deadline";
        benchmark::RegisterBenchmark(
            ("frame/" + policy + rate).c_str(), frame,
            ControllerSettings{.problem = bench_problem(15, steps, packets), .policy = policy});
        for (const int slots : {15, 100, 1000}) {
            benchmark::RegisterBenchmark(
                ("plan/" + policy + rate + "/" + std::to_string(slots)).c_str(), plan, policy,
                bench_problem(slots, steps, packets))
                ->Unit(benchmark::kMillisecond);
        }
    }
    for (const std::string& learner : learner_names()) {
        benchmark::RegisterBenchmark(("learn/" + learner + rate).c_str(), frame,
                                     ControllerSettings{.problem = bench_problem(15, steps, true),
                                                        .learner = {.name = learner}});
    }
    for (const int slots : {15, 100, 1000}) {
        benchmark::RegisterBenchmark(("bound" + rate + "/" + std::to_string(slots)).c_str(), bound,
                                     bench_problem(slots, steps, false))
            ->Unit(benchmark::kMicrosecond);
    }
}

}  // namespace
}  // namespace gr::wpcn

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    gr::wpcn::register_for_rate(false);
    gr::wpcn::register_for_rate(true);
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
}
