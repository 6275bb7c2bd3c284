#include <wpcn/modem/transmitter.h>

#include "burst_format.h"
#include "kernels.h"
#include "pulse.h"

#include <algorithm>
#include <vector>

namespace gr::wpcn {

struct Transmitter::State {
    State(const SlotLayout& slot, std::uint8_t link)
        : layout(slot),
          link_id(link),
          data(modem::data_formats(slot.body_samples, link)),
          shaper(static_cast<int>(std::max(slot.body_samples, slot.header_samples))),
          symbols(std::max(slot.body_samples, slot.header_samples) / samples_per_symbol),
          frame(data.back().shape().bytes()),
          beacon(slot.body_samples) {
        for (std::size_t i = 0; i < beacon.size(); ++i) {
            beacon[i] = static_cast<Sample>(std::polar(
                1.0, modem::two_pi * modem::beacon_cycles_per_sample * static_cast<double>(i)));
        }
    }

    /// Zeroes the padding in `out`, and gives the `samples` between.
    std::span<Sample> pad(std::span<Sample> out, std::int64_t samples) const {
        modem::require_size("a padded burst", out.size(),
                            layout.lead_samples + samples + layout.tail_samples);
        std::fill_n(out.begin(), layout.lead_samples, Sample{});
        std::fill_n(out.rbegin(), layout.tail_samples, Sample{});
        return out.subspan(layout.lead_samples, samples);
    }

    void write(modem::BurstFormat& format, std::span<const std::uint8_t> bytes,
               double peak_amplitude, std::span<Sample> out) {
        const auto used = std::span(symbols).first(format.shape().symbols());
        format.encode(bytes, used);
        shaper.shape(used, peak_amplitude, pad(out, format.shape().samples));
    }

    SlotLayout layout;
    std::uint8_t link_id;
    modem::BurstFormat header{modem::header_shape};
    modem::BurstFormat control{modem::control_shape};
    std::vector<modem::BurstFormat> data;
    modem::PulseShaper shaper;
    std::vector<Sample> symbols;
    std::vector<std::uint8_t> frame;
    std::vector<Sample> beacon;
};

Transmitter::Transmitter(const SlotLayout& layout, std::uint8_t link_id)
    : state_(std::make_unique<State>(layout, link_id)) {}

Transmitter::~Transmitter() = default;

void Transmitter::write_header(const HeaderMessage& message, std::span<Sample> out) {
    state_->write(state_->header, pack(message, state_->link_id), message_peak_amplitude, out);
}

void Transmitter::write_control(const ControlMessage& message, std::span<Sample> out) {
    state_->write(state_->control, pack(message, state_->link_id), message_peak_amplitude, out);
}

void Transmitter::write_beacon(std::span<Sample> out) const {
    const auto body = state_->pad(out, state_->layout.body_samples);
    std::copy(state_->beacon.begin(), state_->beacon.end(), body.begin());
}

void Transmitter::write_data(int step, std::span<const std::uint8_t> payload,
                             std::span<Sample> out) {
    modem::require_step(step);
    modem::BurstFormat& format = state_->data[step - 1];
    modem::require_size("the payload", payload.size(), format.shape().payload_bytes());
    const auto frame = std::span(state_->frame).first(format.shape().bytes());
    std::copy(payload.begin(), payload.end(), frame.begin());
    modem::write_crc(frame, modem::data_crc_bits);
    state_->write(format, frame, data_peak_amplitude, out);
}

std::size_t Transmitter::payload_bytes(int step) const {
    return modem::data_shape(step, state_->layout.body_samples).payload_bytes();
}

}  // namespace gr::wpcn
