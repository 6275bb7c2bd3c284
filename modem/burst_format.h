#pragma once

#include "coder.h"
#include "pulse.h"

#include <cstdint>
#include <span>
#include <vector>

namespace gr::wpcn::modem {

inline constexpr int preamble_symbols = 40;
inline constexpr int message_crc_bits = 24;
inline constexpr int data_crc_bits = 32;
/// Listening windows reach this far past a burst's ends, for timing errors and pulse tails.
inline constexpr int window_margin_samples = 8;

/// The dimensions of one kind of burst: an optional preamble, then coded symbols among pilots.
struct BurstShape {
    Scheme scheme;
    int samples = 0;
    /// The preamble's BPSK symbols, first in the lowest bit; 0 for none.
    std::uint64_t preamble = 0;
    int scattered_pilots = 0;

    [[nodiscard]] int symbols() const noexcept { return symbols_in(samples); }
    [[nodiscard]] int preamble_length() const noexcept {
        return preamble == 0 ? 0 : preamble_symbols;
    }
    [[nodiscard]] int coded_symbols() const noexcept {
        return symbols() - preamble_length() - scattered_pilots;
    }
    /// Bytes carried, the CRC included.
    [[nodiscard]] int bytes() const noexcept { return scheme.bytes(coded_symbols()); }
    [[nodiscard]] int crc_bits() const noexcept {
        return preamble == 0 ? data_crc_bits : message_crc_bits;
    }
    [[nodiscard]] int payload_bytes() const noexcept { return bytes() - crc_bits() / 8; }
};

// The preambles match neither each other, nor a tone, nor themselves at another time or frequency,
// by more than 16 symbols in 40.
inline constexpr BurstShape header_shape{.scheme = {"QPSK 1/4", "0120"},
                                         .samples = 520,
                                         .preamble = 0x1198F1257D,
                                         .scattered_pilots = 27};
inline constexpr BurstShape control_shape{.scheme = {"QPSK 1/5", "01201"},
                                          .samples = 490,
                                          .preamble = 0x9E19DFD5B2,
                                          .scattered_pilots = 25};

/// Throws std::invalid_argument for a step that does not exist.
void require_step(int step);
[[nodiscard]] BurstShape data_shape(int step, std::int64_t body_samples);

/// Turns bytes into all the symbols of a burst, and back.
class BurstFormat {
public:
    /// Messages use key 0, so that any node can read their link's identity.
    explicit BurstFormat(const BurstShape& shape, std::uint32_t scrambler_key = 0);

    [[nodiscard]] const BurstShape& shape() const noexcept { return shape_; }
    /// Every symbol of the burst, with 0 in place of the coded ones.
    [[nodiscard]] std::span<const Sample> pilots() const noexcept { return pilots_; }

    void encode(std::span<const std::uint8_t> bytes, std::span<Sample> symbols);
    /// Takes equalised `symbols`. Gives the likeliest bytes, and the symbols that they stand for.
    void decode(std::span<const Sample> symbols, std::span<std::uint8_t> bytes,
                std::span<Sample> decided);
    /// Copies `symbols` without the pilots. The result lasts until the next call of any kind.
    std::span<const Sample> without_pilots(std::span<const Sample> symbols);

private:
    void merge_with_pilots(std::span<Sample> symbols) const;

    BurstShape shape_;
    Coder coder_;
    std::vector<Sample> pilots_;
    std::vector<std::uint32_t> coded_positions_;
    std::vector<Sample> coded_;
};

/// The format of each step, the first at index 0. The link's identity keys the scrambler, so
/// another link's data fails its CRC.
[[nodiscard]] std::vector<BurstFormat> data_formats(std::int64_t body_samples,
                                                    std::uint8_t link_id);

}  // namespace gr::wpcn::modem
