// Feeds arbitrary bytes to everything that reads the air: as messages, and as samples.

#include <wpcn/modem/downlink_receiver.h>
#include <wpcn/modem/step_table.h>
#include <wpcn/modem/transmitter.h>
#include <wpcn/modem/uplink_receiver.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace gr::wpcn {
namespace {

using Bytes = std::span<const std::uint8_t>;
constexpr std::uint8_t link_id = 1;

void require(bool holds) {
    if (!holds) {
        std::abort();
    }
}

/// A message that is accepted has exactly one spelling.
template <typename Frame>
void unpack_any(Bytes input) {
    Frame frame{};
    std::copy_n(input.begin(), std::min(input.size(), frame.size()), frame.begin());
    const auto unpacked = unpack(frame, link_id);
    require(!(unpacked.message && unpacked.foreign_link_id));
    require(!unpacked.message || pack(*unpacked.message, link_id) == frame);
}

/// A sound burst, so that the fuzzer gets past the preamble and the CRC, with some of its samples
/// replaced by any bit patterns. Each ten bytes of input give a place and a sample.
std::vector<Sample> damaged(Bytes input, std::span<const Sample> burst, std::int64_t length) {
    std::vector<Sample> samples(length);
    std::copy_n(burst.begin(), std::min(samples.size(), burst.size()), samples.begin());
    for (; input.size() >= 2 + sizeof(Sample); input = input.subspan(2 + sizeof(Sample))) {
        std::memcpy(static_cast<void*>(&samples[(input[0] << 8 | input[1]) % length]), &input[2],
                    sizeof(Sample));
    }
    return samples;
}

void receive_any(Bytes input) {
    // With this lead, each padded burst lines up with its window.
    static const SlotLayout layout(
        {.slot_ms = 0.3, .turnaround_us = 6000, .max_delay_samples = 8, .lead_us = 8});
    static Transmitter transmitter(layout, link_id);
    static HeaderSearch search(layout, link_id, 10e3);

    const HeaderMessage header{HeaderKind::run, input[0], input[1]};
    std::vector<Sample> burst(layout.header.length);
    transmitter.write_header(header, burst);
    const auto found = search.find(damaged(input, burst, layout.header_window.length), 0).header;
    require(!found || found->observation.message == header);
    DownlinkTracker tracker(layout, link_id, found.value_or(FoundHeader{}));
    for (int slot = 0; slot < 2; ++slot) {
        const auto seen =
            tracker.observe(damaged(input, burst, tracker.next_header_window().length));
        require(!seen.message || seen.message == header);
    }
    (void)tracker.beacon_power(damaged(input, burst, layout.body_samples));

    const ControlMessage control{.slot = input[1], .step = 1 + input[0] % modem_step_count};
    UplinkReceiver receiver(layout, link_id);
    burst.resize(layout.control.length);
    transmitter.write_control(control, burst);
    const auto seen = receiver.find_control(damaged(input, burst, layout.control_window.length));
    require(!seen.message || seen.message == control);

    const std::vector<std::uint8_t> payload(transmitter.payload_bytes(control.step), input[1]);
    burst.resize(layout.body.length);
    transmitter.write_data(control.step, payload, burst);
    const auto data =
        receiver.decode_data(damaged(input, burst, layout.data_window.length), seen, control.step);
    require(!data.valid || std::equal(payload.begin(), payload.end(), data.payload.begin()));
}

}  // namespace
}  // namespace gr::wpcn

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const gr::wpcn::Bytes input(data, size);
    gr::wpcn::unpack_any<gr::wpcn::HeaderBytes>(input);
    gr::wpcn::unpack_any<gr::wpcn::ControlBytes>(input);
    if (size >= 2) {
        gr::wpcn::receive_any(input);
    }
    return 0;
}
