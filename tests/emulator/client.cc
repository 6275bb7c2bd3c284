#include "client.h"

#include <wpcn/controller/units.h>

#include <algorithm>
#include <numbers>
#include <uhd/usrp/multi_usrp.hpp>
#include <utility>

namespace gr::wpcn::test {

Client::Client(const std::string& args, const ClientOptions& options) {
    register_virtual_usrp();
    usrp = uhd::usrp::multi_usrp::make(args);
    hook_ = air_hook(args);
    usrp->set_clock_source(options.clock_source);
    usrp->set_rx_rate(options.rate_hz);
    usrp->set_tx_rate(options.rate_hz);
    rate_hz_ = usrp->get_rx_rate();
    usrp->set_rx_freq({options.frequency_hz, options.lo_offset_hz});
    usrp->set_tx_freq({options.frequency_hz, options.lo_offset_hz});
    usrp->set_rx_gain(options.rx_gain_db);
    usrp->set_tx_gain(usrp->get_tx_gain_range().stop() - options.tx_backoff_db);
    usrp->set_rx_antenna(options.rx_antenna);
    uhd::stream_args_t stream_args("fc32");
    stream_args.args = options.stream_args;
    rx = usrp->get_rx_stream(stream_args);
    tx = usrp->get_tx_stream(stream_args);

    const uhd::time_spec_t now = usrp->get_time_now();
    origin = now.to_ticks(rate_hz_);
    origin += uhd::time_spec_t::from_ticks(origin, rate_hz_) + 1e-9 < now ? 1 : 0;
    rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
}

void Client::send(std::optional<std::int64_t> at, std::span<const Sample> samples, bool ends) {
    uhd::tx_metadata_t metadata;
    metadata.has_time_spec = at.has_value();
    metadata.time_spec = uhd::time_spec_t::from_ticks(origin + at.value_or(0), rate_hz_);
    metadata.end_of_burst = ends;
    if (tx->send(samples.data(), samples.size(), metadata, 30.0) != samples.size()) {
        throw std::runtime_error("send timed out");
    }
    bursts_ += ends ? 1 : 0;
}

void Client::send_empty_start() {
    uhd::tx_metadata_t metadata;
    metadata.start_of_burst = true;
    tx->send(static_cast<const Sample*>(nullptr), 0, metadata);
}

void Client::promise(std::int64_t listening_until, std::int64_t silent_until,
                     std::uint64_t bursts_to_come) {
    hook_->promise({.after_bursts = bursts_ + bursts_to_come,
                    .silent_until = origin + silent_until,
                    .listening_until = origin + listening_until});
}

void Client::leave() {
    hook_->promise({.silent_until = Promise::for_ever});
}

void Client::schedule(std::int64_t first_slot_start, std::int64_t period) {
    hook_->schedule({origin + first_slot_start, period});
}

void Client::stop_stream() {
    rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
}

Received Client::receive(std::size_t most, double timeout_s) {
    Samples samples(most);
    uhd::rx_metadata_t metadata;
    samples.resize(rx->recv(samples.data(), most, metadata, timeout_s, true));
    return {.code = metadata.error_code,
            .at = metadata.time_spec.to_ticks(rate_hz_) - origin,
            .out_of_sequence = metadata.out_of_sequence,
            .samples = std::move(samples)};
}

Samples Client::read(std::size_t count, std::size_t cut) {
    Samples samples;
    while (samples.size() < count) {
        const Received part = receive(std::min(cut, count - samples.size()), 30.0);
        if (part.code != rx_ok) {
            throw std::runtime_error("recv gave error " + std::to_string(part.code));
        }
        samples.insert(samples.end(), part.samples.begin(), part.samples.end());
    }
    return samples;
}

std::vector<Report> Client::reports(double timeout_s) {
    std::vector<Report> all;
    for (uhd::async_metadata_t metadata;
         tx->recv_async_msg(metadata, all.empty() ? timeout_s : 0.0);) {
        all.push_back({metadata.event_code, metadata.time_spec.to_ticks(rate_hz_) - origin});
    }
    return all;
}

Config config_with(const std::vector<std::string>& settings) {
    return parse_config("frames: 1", settings);
}

std::vector<std::string> only(const std::vector<std::string>& impairments,
                              std::vector<std::string> settings) {
    for (const std::string name :
         {"noise", "quantisation", "compression", "dc_removal", "lo_leakage", "iq_imbalance",
          "phase_noise", "own_leakage", "tail_cut", "ramp"}) {
        if (std::find(impairments.begin(), impairments.end(), name) == impairments.end()) {
            settings.push_back("emulator.impairments." + name + "=false");
        }
    }
    return settings;
}

Rig::Rig(const std::vector<std::string>& settings, const RigOptions& options)
    : bench(config_with(settings), {.channel = options.channel}),
      ap(bench.device_args(Node::ap), options.ap),
      wpd(bench.device_args(Node::wpd), options.wpd) {}

Samples Rig::listen(std::int64_t until) {
    const auto count = static_cast<std::size_t>(until - std::exchange(heard_, until));
    ap.promise(until);
    wpd.promise(until);
    at_ap = ap.read(count);
    return wpd.read(count);
}

Samples tone(std::size_t count, double cycles_per_sample, double amplitude) {
    Samples samples(count);
    for (std::size_t i = 0; i < count; ++i) {
        samples[i] = std::polar(amplitude,
                                2 * std::numbers::pi * cycles_per_sample * static_cast<double>(i));
    }
    return samples;
}

Samples padded(const Samples& samples) {
    Samples longer(samples.size() + 200);
    std::copy(samples.begin(), samples.end(), longer.begin() + 100);
    return longer;
}

std::complex<double> component(const Samples& samples, double cycles_per_sample, std::size_t from,
                               std::size_t to) {
    std::complex<double> sum;
    for (std::size_t i = from; i < to; ++i) {
        sum += std::complex<double>(samples.at(i)) *
               std::polar(1.0, -2 * std::numbers::pi * cycles_per_sample * static_cast<double>(i));
    }
    return sum / static_cast<double>(to - from);
}

double power_db(const Samples& samples, std::size_t from, std::size_t to) {
    return to_db(mean_power(std::span(samples).subspan(from, to - from)));
}

double level_db(std::complex<double> amplitude) {
    return to_db(std::norm(amplitude));
}

}  // namespace gr::wpcn::test
