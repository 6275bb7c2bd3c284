// What the virtual USRP costs: CPU time a sample in lockstep, and promptness on the wall clock.
#include <benchmark/benchmark.h>
#include <wpcn/emulator/air_hook.h>
#include <wpcn/emulator/virtual_bench.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <uhd/usrp/multi_usrp.hpp>

namespace gr::wpcn {
namespace {

constexpr double rate_hz = 1e6;
constexpr std::int64_t slot_samples = 5000;

struct OpenRadio {
    explicit OpenRadio(const std::string& args)
        : usrp(uhd::usrp::multi_usrp::make(args)), hook(air_hook(args)) {
        usrp->set_rx_rate(rate_hz);
        usrp->set_tx_rate(rate_hz);
        usrp->set_rx_freq({915e6, 2e6});
        usrp->set_tx_freq({915e6, 2e6});
        usrp->set_rx_antenna("TX/RX");
        uhd::stream_args_t small_packets("fc32");
        small_packets.args["spp"] = "100";
        rx = usrp->get_rx_stream(small_packets);
        tx = usrp->get_tx_stream({"fc32"});
        rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
    }

    void send(std::int64_t at, std::size_t count) {
        uhd::tx_metadata_t metadata;
        metadata.has_time_spec = metadata.end_of_burst = true;
        metadata.time_spec = uhd::time_spec_t::from_ticks(at, rate_hz);
        tx->send(burst.data(), count, metadata, 1.0);
        ++bursts;
    }

    void listen(std::int64_t until) {
        hook->promise({.after_bursts = bursts, .listening_until = until});
        for (uhd::rx_metadata_t metadata; heard < until;) {
            heard += static_cast<std::int64_t>(
                rx->recv(buffer.data(), buffer.size(), metadata, 1.0, true));
        }
        for (uhd::async_metadata_t report; tx->recv_async_msg(report, 0.0);) {
        }
    }

    uhd::usrp::multi_usrp::sptr usrp;
    std::shared_ptr<AirHook> hook;
    uhd::rx_streamer::sptr rx;
    uhd::tx_streamer::sptr tx;
    std::vector<std::complex<float>> burst{slot_samples, {0.3F, 0.2F}};
    std::vector<std::complex<float>> buffer{slot_samples};
    std::uint64_t bursts = 0;
    std::int64_t heard = 0;
};

/// Header, control burst and beacon, with every impairment on and a thread for each radio.
void lockstep_slots(benchmark::State& state) {
    const VirtualBench bench(
        parse_config("emulator: {delay_samples: 20.4, wpd: {clock_error_ppm: 2}}"),
        {.channel = {.kind = ChannelKind::rayleigh, .path_loss_db = 43}});
    OpenRadio ap(bench.device_args(Node::ap));
    OpenRadio wpd(bench.device_args(Node::wpd));
    ap.hook->schedule({.first_slot_start = 0, .period = slot_samples});
    const std::int64_t slots = state.max_iterations;
    while (state.KeepRunningBatch(slots)) {
        const std::jthread device([&] {
            for (std::int64_t start = 0; start < slots * slot_samples; start += slot_samples) {
                wpd.listen(start + 700);
                wpd.send(start + 1900, 300);
            }
            wpd.hook->promise({.silent_until = Promise::for_ever});
        });
        for (std::int64_t start = 0; start < slots * slot_samples; start += slot_samples) {
            ap.send(start, 500);
            ap.listen(start + 2500);
            ap.send(start + 3700, 1140);
        }
        ap.hook->promise({.silent_until = Promise::for_ever});
    }
    state.counters["cpu_s_a_sample"] =
        benchmark::Counter(static_cast<double>(ap.heard + wpd.heard),
                           benchmark::Counter::kIsRate | benchmark::Counter::kInvert);
}
BENCHMARK(lockstep_slots)
    ->MeasureProcessCPUTime()
    ->Iterations(10'000)
    ->Unit(benchmark::kMicrosecond);

void report_lateness(benchmark::State& state, std::vector<double>& late_us) {
    std::sort(late_us.begin(), late_us.end());
    state.counters["median_late_us"] = late_us[late_us.size() / 2];
    state.counters["p99_late_us"] = late_us[late_us.size() * 99 / 100];
}

/// From a packet's last sample to recv() returning, at 100 samples a packet.
void wall_packets(benchmark::State& state) {
    register_virtual_usrp();
    OpenRadio radio("type=wpcn_virtual");
    std::vector<double> late_us;
    late_us.reserve(state.max_iterations);
    uhd::rx_metadata_t metadata;
    for ([[maybe_unused]] auto turn : state) {
        const auto count = static_cast<double>(
            radio.rx->recv(radio.buffer.data(), radio.buffer.size(), metadata, 1.0, true));
        const double age_s = (radio.usrp->get_time_now() - metadata.time_spec).get_real_secs();
        late_us.push_back(1e6 * (age_s - count / rate_hz));
    }
    report_lateness(state, late_us);
}
BENCHMARK(wall_packets)->Iterations(30'000)->Unit(benchmark::kMicrosecond);

/// The baseline for that: a thread that only sleeps until each packet is due.
void plain_sleep(benchmark::State& state) {
    std::vector<double> late_us;
    late_us.reserve(state.max_iterations);
    auto due = std::chrono::steady_clock::now();
    for ([[maybe_unused]] auto turn : state) {
        due += std::chrono::microseconds(100);
        std::this_thread::sleep_until(due);
        late_us.push_back(
            std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - due)
                .count());
    }
    report_lateness(state, late_us);
}
BENCHMARK(plain_sleep)->Iterations(30'000)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace gr::wpcn
