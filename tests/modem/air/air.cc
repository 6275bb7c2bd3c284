#include "air.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace gr::wpcn::testing {
namespace {

constexpr double pi = std::numbers::pi;
constexpr int half_taps = 8;
constexpr int delays = 512;
using Taps = std::array<float, 2 * std::size_t{half_taps}>;

/// Kaiser-windowed sincs, one for each fraction of a sample.
const std::vector<Taps>& interpolators() {
    static const auto bank = [] {
        std::vector<Taps> made(delays);
        for (int delay = 0; delay < delays; ++delay) {
            for (int t = 0; t < 2 * half_taps; ++t) {
                const double x = t - half_taps + 1 - static_cast<double>(delay) / delays;
                const double edge = std::sqrt(1.0 - x * x / (half_taps * half_taps));
                made[delay][t] = static_cast<float>((x == 0.0 ? 1.0 : std::sin(pi * x) / (pi * x)) *
                                                    std::cyl_bessel_i(0.0, 7.0 * edge) /
                                                    std::cyl_bessel_i(0.0, 7.0));
            }
        }
        return made;
    }();
    return bank;
}

}  // namespace

void Air::listen(SampleWindow window, double noise_power) {
    window_ = window;
    samples_.resize(window.length);
    for (Sample& sample : samples_) {
        const float power = -std::log(static_cast<float>(random.uniform()));
        sample = std::polar(std::sqrt(static_cast<float>(noise_power) * power),
                            static_cast<float>(any_phase()));
    }
}

void Air::add(std::span<const Sample> burst, const Arrival& arrival) {
    constexpr double memory = 1.0 - 1.0 / 200;
    const double deviation = arrival.phase_noise_degrees * pi / 180;
    // Uniform kicks will do, since hundreds of them add up.
    const double kick = deviation * std::sqrt(3.0 * (1.0 - memory * memory));
    double wander = deviation * random.normal();

    const double first = static_cast<double>(window_.start) - arrival.time;
    const double pace = 1.0 / (1.0 + 1e-6 * arrival.clock_error_ppm);
    const auto turn = std::polar(1.0, 2 * pi * arrival.cycles_per_sample);
    auto carrier = std::polar(std::sqrt(arrival.power),
                              arrival.phase + 2 * pi * arrival.cycles_per_sample * first);
    const auto& bank = interpolators();
    for (std::size_t i = 0; i < samples_.size(); ++i, carrier *= turn) {
        const double at = (first + static_cast<double>(i)) * pace;
        if (at < half_taps || at >= static_cast<double>(burst.size()) - half_taps - 1) {
            continue;  // in the padding, or beyond
        }
        const auto fine = static_cast<std::size_t>(at * delays);
        const Taps& taps = bank[fine % delays];
        const Sample* near = &burst[fine / delays + 1 - half_taps];
        Sample left;
        Sample right;
        for (int t = 0; t < half_taps; ++t) {
            left += taps[t] * near[t];
            right += taps[t + half_taps] * near[t + half_taps];
        }
        wander = memory * wander + kick * between(-1.0, 1.0);
        samples_[i] += (left + right) *
                       static_cast<Sample>(carrier * std::complex(1 - wander * wander / 2, wander));
    }
}

std::span<const Sample> Air::digitise() {
    const auto image = static_cast<Sample>(std::polar(std::pow(10.0, -45.0 / 20), 1.0));
    const auto convert = [](float value) {
        return std::clamp(std::rint(value * 2048.0F), -2048.0F, 2047.0F) / 2048.0F;
    };
    for (Sample& sample : samples_) {
        sample += image * std::conj(sample);
        sample = {convert(sample.real()), convert(sample.imag())};
    }
    return samples_;
}

double Air::any_phase() {
    return between(-pi, pi);
}

std::vector<std::uint8_t> Air::bytes(std::size_t count) {
    std::vector<std::uint8_t> made(count);
    std::generate(made.begin(), made.end(), [this] { return random.below(256); });
    return made;
}

Uplink::Uplink(const SlotLayout& slot, std::uint64_t seed)
    : layout(slot), air(seed), transmitter(slot, link_id), receiver(slot, link_id) {}

UplinkSlot Uplink::send(int step, double snr, double control_gain) {
    UplinkSlot slot{
        .sent = {.kind = ControlKind::run, .step = step, .sequence = air.random.below(4096)},
        .payload = air.bytes(transmitter.payload_bytes(step)),
        .round_trip_samples = air.between(0.0, 2.0 * static_cast<double>(layout.max_delay_samples)),
        .data_power = snr * noise_power / samples_per_symbol};
    Arrival arrival{.cycles_per_sample = 50e-6 * air.random.normal(),
                    .clock_error_ppm = air.between(-10.0, 10.0)};
    const auto record = [&](std::span<const Sample> burst, std::int64_t offset, double power,
                            SampleWindow window) {
        const auto slip =
            1e-6 * arrival.clock_error_ppm * static_cast<double>(offset - layout.control.start);
        arrival.time = static_cast<double>(offset) + slot.round_trip_samples + slip;
        arrival.power = power;
        arrival.phase = air.any_phase();
        air.listen(window, noise_power);
        air.add(burst, arrival);
        const auto samples = air.digitise();
        return std::vector(samples.begin(), samples.end());
    };

    std::vector<Sample> burst(layout.control.length);
    transmitter.write_control(slot.sent, burst);
    slot.control_samples =
        record(burst, layout.control.start, control_gain * slot.data_power, layout.control_window);
    burst.resize(layout.body.length);
    transmitter.write_data(step, slot.payload, burst);
    slot.data_samples = record(burst, layout.body.start, slot.data_power, layout.data_window);
    return slot;
}

bool Uplink::delivers(int step, double snr, double control_gain) {
    const UplinkSlot slot = send(step, snr, control_gain);
    const ControlObservation control = receiver.find_control(slot.control_samples);
    if (!control.message) {
        return false;
    }
    const DataObservation data = receiver.decode_data(slot.data_samples, control, step);
    const bool same = std::equal(slot.payload.begin(), slot.payload.end(), data.payload.begin());
    if (*control.message != slot.sent || (data.valid && !same)) {
        throw std::logic_error("a CRC passed wrong bytes");
    }
    return data.valid;
}

}  // namespace gr::wpcn::testing
