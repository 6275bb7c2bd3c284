#include "interferers.h"

#include <wpcn/modem/transmitter.h>

namespace gr::wpcn::emulator {
namespace {

/// An AP that joins, counts down, runs and ends, over and over, with every payload bit set.
std::vector<Sample> second_ap_waveform(const Config& config, int link_id) {
    constexpr std::uint32_t slots = 16;
    // Its slots are a little longer than ours, so that they slide across every part of them.
    constexpr std::int64_t slide_samples = 37;

    SlotLayoutOptions options{.sample_rate_hz = config.radio.sample_rate_hz,
                              .slot_ms = config.frame.slot_ms,
                              .lead_us = config.radio.lead_us,
                              .tail_samples = config.radio.tail_samples};
    options.turnaround_us = config.radio.turnaround_us.value_or(options.turnaround_us);
    options.max_delay_samples = config.radio.max_delay_samples.value_or(options.max_delay_samples);
    const SlotLayout layout(options);
    const std::int64_t period = layout.period_samples + slide_samples;

    Transmitter transmitter(layout, static_cast<std::uint8_t>(link_id));
    std::vector<Sample> samples(slots * period);
    for (std::uint32_t slot = 0; slot < slots; ++slot) {
        const HeaderKind kind = slot < 2           ? HeaderKind::join
                                : slot < 4         ? HeaderKind::countdown
                                : slot < slots - 1 ? HeaderKind::run
                                                   : HeaderKind::end;
        const auto part = [&](const SampleWindow& window) {
            return std::span(samples).subspan(slot * period + window.start, window.length);
        };
        transmitter.write_header({.kind = kind, .counter = slot, .payload = ~0U},
                                 part(layout.header));
        transmitter.write_beacon(part(layout.body));
    }
    return samples;
}

}  // namespace

std::vector<PeriodicTransmitter> periodic_interferers(const Config& config) {
    using Kind = EmulatorInterfererConfig::Kind;
    std::vector<PeriodicTransmitter> transmitters;
    for (const EmulatorInterfererConfig& interferer : config.emulator.interferers) {
        if (interferer.kind == Kind::tone || interferer.kind == Kind::second_ap) {
            transmitters.push_back({.samples = interferer.kind == Kind::tone
                                                   ? std::vector<Sample>(256, 1.0F)
                                                   : second_ap_waveform(config, interferer.link_id),
                                    .power_dbm = interferer.power_dbm,
                                    .offset_hz = interferer.offset_hz,
                                    .start_s = interferer.start_s,
                                    .heard_by = interferer.heard_by});
        }
    }
    return transmitters;
}

}  // namespace gr::wpcn::emulator
