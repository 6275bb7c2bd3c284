// Both nodes' turnarounds on the wall clock, beside the floor: the same two virtual radios with an
// empty block between each usrp_source and usrp_sink. The two are measured in turns, so that both
// meet the same machine.
//
// Usage: bench-turnaround [ROUNDS [KEY=VALUE...]]   A round takes about 25 s.
#include <fmt/core.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/top_block.h>
#include <unistd.h>
#include <wpcn/blocks/blocks.h>
#include <wpcn/blocks/stream_tags.h>
#include <wpcn/flowgraphs/testbed.h>

#include <algorithm>
#include <thread>

#include "../../flowgraphs/start_graph.h"

namespace gr::wpcn {
namespace {

/// The transport's latency is left out: it would add the same to the floor, and flatter the ratio.
constexpr const char* bench_config = R"(
frames: 56
channel: {model: rayleigh, path_loss_db: 43}
emulator: {clock: wall, latency_us: 0, delay_samples: 47.3, wpd: {clock_error_ppm: 2}}
)";

/// Answers once a slot with a control burst's worth of zeros, and does nothing else.
class EmptyBlock : public gr::block {
public:
    explicit EmptyBlock(std::shared_ptr<NodeContext> node)
        : gr::block("empty", gr::io_signature::make(1, 1, sizeof(Sample)),
                    gr::io_signature::make(1, 1, sizeof(Sample))),
          node_(std::move(node)) {
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int /*output_items*/, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int output_items, gr_vector_int& input_items,
                     gr_vector_const_void_star& /*inputs*/, gr_vector_void_star& outputs) override {
        const SlotLayout& layout = node_->settings().layout;
        get_tags_in_window(tags_, 0, 0, input_items[0], rx_time_key());
        const SampleWindow heard =
            clock_.advance(node_->port(), tags_, nitems_read(0), input_items[0]);
        consume_each(static_cast<int>(heard.length));
        if (index_ == 0 && due_ < heard.start) {
            due_ = heard.start + 10 * layout.period_samples;
        }
        if (heard.end() < due_ || output_items < layout.control.length) {
            return 0;
        }
        const SampleWindow burst{due_ + layout.turnaround_samples, layout.control.length};
        for (const gr::tag_t& tag : burst_tags(node_->port(), nitems_written(0), burst)) {
            add_item_tag(0, tag);
        }
        std::fill_n(static_cast<Sample*>(outputs[0]), burst.length, Sample());
        node_->ledger().expect({.index = index_++, .window = burst, .reply_to = due_});
        due_ += layout.period_samples;
        return static_cast<int>(burst.length);
    }

private:
    const std::shared_ptr<NodeContext> node_;
    StreamClock clock_;
    std::vector<gr::tag_t> tags_;
    std::int64_t due_ = INT64_MIN;
    std::int64_t index_ = 0;
};

struct Times {
    std::vector<double> floor_us;
    std::vector<double> wpd_us;
    std::vector<double> ap_us;
};

void measure_floor(const Config& config, bool real_time, Times& times) {
    const Radios radios(config, {});
    const NodeSettings settings = node_settings(make_scenario(config));
    const auto graph = gr::make_top_block("floor");
    std::vector<std::shared_ptr<NodeContext>> nodes;
    for (const Node which : radios.nodes()) {
        nodes.push_back(std::make_shared<NodeContext>(which, settings, radios[which].port()));
        const auto block = gnuradio::make_block_sptr<EmptyBlock>(nodes.back());
        graph->connect(radios[which].source(), 0, block, 0);
        graph->connect(block, 0, radios[which].sink(), 0);
        graph->connect(block, 0, make_radio_monitor(nodes.back()), 0);
    }
    const bool granted = start_graph(*graph, real_time);
    const double end_s =
        RadioPort::host_s() +
        settings.layout.seconds(settings.total_slots() * settings.layout.period_samples);
    while (RadioPort::host_s() < end_s) {
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
        radios[Node::ap].follow_clock();
        radios[Node::wpd].follow_clock();
    }
    graph->stop();
    graph->wait();
    if (granted != real_time) {
        throw RunError("real-time priority is not allowed here");
    }
    while (const auto burst = nodes.back()->ledger().settle(INT64_MAX)) {
        if (burst->turnaround_samples) {
            times.floor_us.push_back(*burst->turnaround_samples * 1e6 /
                                     config.radio.sample_rate_hz);
        }
    }
}

void measure_nodes(Config config, bool real_time, Times& times) {
    config.radio.realtime_priority = real_time;
    const auto collect = [&](const FrameRecord& frame, const RunSummary& /*summary*/) {
        for (const SlotRecord& slot : frame.slots) {
            if (slot.wpd_turnaround_us) {
                times.wpd_us.push_back(*slot.wpd_turnaround_us);
            }
            if (slot.ap_turnaround_us) {
                times.ap_us.push_back(*slot.ap_turnaround_us);
            }
        }
    };
    const RunResult result = run_experiment(
        config,
        {.folder = std::filesystem::temp_directory_path() / fmt::format("wpcn-bench-{}", getpid()),
         .write_report = false,
         .quiet = true,
         .on_frame = collect});
    std::filesystem::remove_all(result.folder);
    if (result.ending != RunResult::Ending::complete) {
        throw RunError(result.summary.info.stopped_by);
    }
}

double quantile(std::vector<double> values, double share) {
    std::sort(values.begin(), values.end());
    return values.at(static_cast<std::size_t>(share * static_cast<double>(values.size() - 1)));
}

void print_row(const char* priority, const char* name, const std::vector<double>& times_us,
               const std::vector<double>& floor_us) {
    const double median = quantile(times_us, 0.5);
    const double p99 = quantile(times_us, 0.99);
    fmt::print("| {} | {} | {} | {:.0f} | {:.1f} | {:.0f} | {:.1f} | {:.0f} |\n", priority, name,
               times_us.size(), median, median / quantile(floor_us, 0.5), p99,
               p99 / quantile(floor_us, 0.99), quantile(times_us, 1));
}

void bench(int rounds, const std::vector<std::string>& settings) {
    const Config config = parse_config(bench_config, settings);
    fmt::print(
        "| priority | path | replies | median (us) | over the floor | 99% (us) | over the floor | "
        "worst (us) |\n");
    for (const bool real_time : {false, true}) {
        Times times;
        for (int round = 0; round < rounds; ++round) {
            measure_floor(config, real_time, times);
            measure_nodes(config, real_time, times);
        }
        const char* priority = real_time ? "real-time" : "normal";
        print_row(priority, "floor", times.floor_us, times.floor_us);
        print_row(priority, "WPD", times.wpd_us, times.floor_us);
        print_row(priority, "AP", times.ap_us, times.floor_us);
    }
}

}  // namespace
}  // namespace gr::wpcn

int main(int argc, char** argv) {
    try {
        gr::wpcn::bench(argc > 1 ? std::stoi(argv[1]) : 3, {argv + std::min(argc, 2), argv + argc});
        return 0;
    } catch (const std::exception& error) {
        fmt::print(stderr, "error: {}\n", error.what());
        return 1;
    }
}
