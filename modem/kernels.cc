#include "kernels.h"

#include <fmt/core.h>
#include <liquid/liquid.h>
#include <volk/volk.h>

#include <algorithm>
#include <stdexcept>

namespace gr::wpcn::modem {
namespace {

/// Single-precision sums and phases are restarted this often, before their rounding shows.
constexpr std::size_t chunk_items = 512;

/// VOLK picks a kernel at its first call, without a lock. This makes those calls at load time.
[[maybe_unused]] const bool volk_is_ready = [] {
    Sample one{1.0F};
    rotate({&one, 1}, &one, 2.0, 0.0);
    return energy({&one, 1}) > 0.0;
}();

std::uint32_t crc_of(std::span<const std::uint8_t> bytes, int crc_bits) {
    return crc_generate_key(crc_bits == 24 ? LIQUID_CRC_24 : LIQUID_CRC_32,
                            const_cast<std::uint8_t*>(bytes.data()), bytes.size());
}

}  // namespace

void rotate(std::span<const Sample> in, Sample* out, std::complex<double> gain,
            double radians_per_item) {
    const auto turn = static_cast<Sample>(std::polar(1.0, radians_per_item));
    const auto amplitude = static_cast<float>(std::abs(gain));
    const double first_phase = std::arg(gain);
    for (std::size_t at = 0; at < in.size(); at += chunk_items) {
        const std::size_t count = std::min(chunk_items, in.size() - at);
        auto phase = static_cast<Sample>(
            std::polar(1.0, first_phase + radians_per_item * static_cast<double>(at)));
        volk_32fc_s32fc_x2_rotator_32fc_u(out + at, &in[at], turn, &phase, count);
    }
    if (amplitude != 1.0F) {
        auto* floats = reinterpret_cast<float*>(out);
        volk_32f_s32f_multiply_32f_u(floats, floats, amplitude, 2 * in.size());
    }
}

Sample correlate(std::span<const Sample> a, const Sample* b) {
    Sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&sum, a.data(), b, a.size());
    return sum;
}

double energy(std::span<const Sample> samples) {
    double sum = 0.0;
    for (std::size_t at = 0; at < samples.size(); at += chunk_items) {
        const auto chunk = samples.subspan(at, std::min(chunk_items, samples.size() - at));
        sum += correlate(chunk, chunk.data()).real();
    }
    return sum;
}

// Neighbouring outputs share a vector, so no sum crosses lanes. One dot product for each output,
// as VOLK and liquid-dsp offer, spends its time on those sums when filters are this short.
WPCN_VECTORISED void add_filtered(const Sample* in, std::span<const float> taps,
                                  std::span<Sample> out) {
    using Lanes = float __attribute__((vector_size(32), aligned(4), may_alias));
    constexpr std::size_t block = 4 * sizeof(Lanes) / sizeof(Sample);
    std::size_t k = 0;
    for (; k + block <= out.size(); k += block) {
        auto* sums = reinterpret_cast<Lanes*>(&out[k]);
        Lanes a = sums[0];
        Lanes b = sums[1];
        Lanes c = sums[2];
        Lanes d = sums[3];
        for (std::size_t t = 0; t < taps.size(); ++t) {
            const auto* x = reinterpret_cast<const Lanes*>(in + k + t);
            a += taps[t] * x[0];
            b += taps[t] * x[1];
            c += taps[t] * x[2];
            d += taps[t] * x[3];
        }
        sums[0] = a;
        sums[1] = b;
        sums[2] = c;
        sums[3] = d;
    }
    for (; k < out.size(); ++k) {
        Sample sum = out[k];
        for (std::size_t t = 0; t < taps.size(); ++t) {
            sum += taps[t] * in[k + t];
        }
        out[k] = sum;
    }
}

void write_crc(std::span<std::uint8_t> frame, int crc_bits) {
    const std::size_t covered = frame.size() - crc_bits / 8;
    std::uint32_t crc = crc_of(frame.first(covered), crc_bits);
    for (std::size_t i = frame.size(); i > covered; --i, crc >>= 8) {
        frame[i - 1] = static_cast<std::uint8_t>(crc);
    }
}

bool crc_holds(std::span<const std::uint8_t> frame, int crc_bits) {
    const std::size_t covered = frame.size() - crc_bits / 8;
    std::uint32_t sent = 0;
    for (const std::uint8_t byte : frame.subspan(covered)) {
        sent = sent << 8 | byte;
    }
    return sent == crc_of(frame.first(covered), crc_bits);
}

void require_size(std::string_view what, std::size_t size, std::int64_t expected) {
    if (static_cast<std::int64_t>(size) != expected) {
        throw std::invalid_argument(
            fmt::format("modem: {} has size {}, but must have {}", what, size, expected));
    }
}

}  // namespace gr::wpcn::modem
