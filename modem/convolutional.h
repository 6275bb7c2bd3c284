#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

// The 64-state convolutional code with generators 133, 171 and 165 (octal). Bits take a byte each.
namespace gr::wpcn::modem {

/// Zeros that end every block, and so bring the encoder back to state 0.
inline constexpr int tail_bits = 6;

/// Bit g of labels[i] is generator g's output for bits[i].
void convolve(std::span<const std::uint8_t> bits, std::span<std::uint8_t> labels);

/// Evidence about one label, positive for a 0: on each of its three bits, and last on the
/// exclusive-or of the first two. With that term any score of a bit pair can be written, which
/// trellis-coded modulation needs. The magnitudes may sum to 3 x soft_limit.
using SoftLabel = std::array<std::int16_t, 4>;
inline constexpr int soft_limit = 255;

class ViterbiDecoder {
public:
    explicit ViterbiDecoder(std::size_t max_bits);

    /// The likeliest `bits`, one for each soft label, among those that end in `tail_bits` zeros.
    void decode(std::span<const SoftLabel> soft, std::span<std::uint8_t> bits);

private:
    std::vector<std::uint16_t> decisions_;
};

}  // namespace gr::wpcn::modem
