#pragma once

#include <wpcn/modem/samples.h>

#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <string_view>

// Compiles a function for AVX2 as well, chosen when the library loads. Both versions do the same
// operations in the same order. The chooser would run before ThreadSanitizer is ready.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WPCN_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define WPCN_VECTORISED
#endif

// The modem's inner loops. None depends on the alignment of its buffers.
namespace gr::wpcn::modem {

inline constexpr double two_pi = 2.0 * std::numbers::pi;

/// out[k] = in[k] x gain x exp(j k radians_per_item). May work in place.
void rotate(std::span<const Sample> in, Sample* out, std::complex<double> gain,
            double radians_per_item);

/// Sum of a[k] x conj(b[k]).
[[nodiscard]] Sample correlate(std::span<const Sample> a, const Sample* b);

/// Sum of |samples[k]|^2.
[[nodiscard]] double energy(std::span<const Sample> samples);

/// out[k] += sum of taps[t] x in[k + t].
void add_filtered(const Sample* in, std::span<const float> taps, std::span<Sample> out);

/// liquid-dsp's CRC of 24 or 32 bits, most significant byte first, in the last bytes of `frame`.
void write_crc(std::span<std::uint8_t> frame, int crc_bits);
[[nodiscard]] bool crc_holds(std::span<const std::uint8_t> frame, int crc_bits);

/// Throws std::invalid_argument, naming `what`, unless the sizes are equal.
void require_size(std::string_view what, std::size_t size, std::int64_t expected);

}  // namespace gr::wpcn::modem
