#pragma once

#include <wpcn/modem/messages.h>
#include <wpcn/modem/slot_layout.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

namespace gr::wpcn {

/// What one header window held. Powers are in sample units.
struct HeaderObservation {
    /// Set only for a valid header of our own link.
    std::optional<HeaderMessage> message;
    /// Set for a valid header of another link.
    std::optional<std::uint8_t> foreign_link_id;
    /// The header's received power, decoded or not, with the noise subtracted. It is unbiased, so
    /// in a dead slot it is negative about half the time.
    double power = 0.0;
    /// Noise in the whole sample bandwidth, from what the header leaves unexplained. Above some
    /// 30 dB of SNR that is mostly distortion: measure thermal noise in the quiet window.
    double noise_power = 0.0;
    bool clipped = false;
};

/// A header of our own link, found by a search.
struct FoundHeader {
    /// Its `message` is always set.
    HeaderObservation observation;
    /// Device time, in samples, at which the header's slot started at this node.
    double slot_start = 0.0;
    /// How far above our own carrier the header arrived.
    double frequency_offset_hz = 0.0;
};

struct HeaderSearchResult {
    /// The earliest header of our own link.
    std::optional<FoundHeader> header;
    /// The link of the last foreign header that was met on the way.
    std::optional<std::uint8_t> foreign_link_id;
};

/// Finds a header of unknown timing and frequency. One thread at a time.
class HeaderSearch {
public:
    /// The default range covers radios 10 ppm apart at 6 GHz. Time grows in proportion to the
    /// range, which is cut to half the sample rate.
    HeaderSearch(const SlotLayout& layout, std::uint8_t link_id, double max_offset_hz = 62e3);
    ~HeaderSearch();

    /// Searches `samples`, the first of which has device time `start`. Keeps nothing between
    /// calls, so consecutive spans must share overlap_samples() or a header can fall between them.
    [[nodiscard]] HeaderSearchResult find(std::span<const Sample> samples, std::int64_t start);
    [[nodiscard]] std::int64_t overlap_samples() const noexcept;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Follows the AP's slots, sample clock and carrier, learning only from valid headers of our link.
///
/// It always has a current slot, at first that of the header that was found. For each further slot
/// call observe() or coast() once, which makes that slot the current one. Nothing allocates after
/// construction. One thread at a time.
class DownlinkTracker {
public:
    DownlinkTracker(const SlotLayout& layout, std::uint8_t link_id, const FoundHeader& found);
    ~DownlinkTracker();

    /// The device times that observe() needs next. It is the layout's `header_window`, widened by
    /// up to 64 samples either way while the timing is uncertain.
    [[nodiscard]] SampleWindow next_header_window() const noexcept;
    /// Moves to the next slot. `samples` must be exactly next_header_window().
    HeaderObservation observe(std::span<const Sample> samples);
    /// Moves to the next slot without its samples.
    void coast() noexcept;

    /// Device time at which the current slot started. Add the layout's offsets to the rounded one.
    [[nodiscard]] double slot_start() const noexcept;
    [[nodiscard]] std::int64_t rounded_slot_start() const noexcept;
    /// How far above our own carrier the AP's lies. Shift uplink bursts up by the same.
    [[nodiscard]] double frequency_offset_hz() const noexcept;
    /// How much faster our sample clock runs than the AP's.
    [[nodiscard]] double clock_error_ppm() const noexcept;
    /// Slots since the last valid header; 0 if the current slot had one.
    [[nodiscard]] std::int64_t slots_since_header() const noexcept;
    /// Whether the timing has grown too uncertain for the widest window: time to search again.
    [[nodiscard]] bool lost() const noexcept;

    /// Received power of the beacon in `samples`, the layout's `beacon_window` of any slot.
    /// Unbiased, so it can be negative. Noise and other signals count only near the beacon's tone.
    [[nodiscard]] double beacon_power(std::span<const Sample> samples);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace gr::wpcn
