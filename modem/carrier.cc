#include "carrier.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::wpcn::modem {
namespace {

using Complex = std::complex<double>;

/// Symbols are summed in blocks, within which the phase hardly turns.
constexpr std::size_t block_symbols = 8;

/// The correlation at one frequency, and its first two moments in time.
struct Moments {
    Complex sum;
    Complex first;
    Complex second;
};

Moments moments_at(std::span<const Complex> blocks, double frequency) {
    const Complex turn = std::polar(1.0, -frequency * block_symbols);
    Complex phase = 1.0;
    double time = -0.5 * static_cast<double>(blocks.size() * block_symbols);
    Moments moments;
    for (const Complex block : blocks) {
        const Complex turned = block * phase;
        moments.sum += turned;
        moments.first += time * turned;
        moments.second += time * time * turned;
        phase *= turn;
        time += block_symbols;
    }
    return moments;
}

}  // namespace

double fit_frequency(std::span<const Sample> received, std::span<const Sample> sent,
                     const FrequencyPrior& prior) {
    if (prior.range <= 0.0) {
        return prior.mean;
    }
    std::array<Complex, max_fit_symbols / block_symbols> storage;
    const std::span blocks(storage.data(), (sent.size() + block_symbols - 1) / block_symbols);
    double sent_energy = 0.0;
    double received_energy = 0.0;
    double known = 0.0;
    for (std::size_t k = 0; k < sent.size(); ++k) {
        if (const float power = std::norm(sent[k]); power > 0.0F) {
            blocks[k / block_symbols] += received[k] * std::conj(sent[k]);
            sent_energy += power;
            received_energy += std::norm(received[k]);
            known += 1.0;
        }
    }
    if (!(received_energy > 0.0) || !std::isfinite(received_energy)) {
        return prior.mean;
    }
    // With the noise unknown, the log likelihood is -known x log(unexplained energy).
    const auto unexplained = [&](Complex sum) {
        return std::max(received_energy - std::norm(sum) / sent_energy, 1e-5 * received_energy);
    };
    const double stiffness = 1.0 / (prior.deviation * prior.deviation);

    // A grid fine enough to land on the main lobe, then Newton's method.
    const double spacing = 2.0 / static_cast<double>(sent.size());
    const auto reach = static_cast<int>(prior.range / spacing + 0.5);
    double frequency = prior.mean;
    double best = -HUGE_VAL;
    for (int i = -reach; reach > 0 && i <= reach; ++i) {
        const double offset = i * spacing;
        const Complex sum = moments_at(blocks, prior.mean + offset).sum;
        const double score = -known * std::log(unexplained(sum)) - stiffness * offset * offset / 2;
        if (score > best) {
            best = score;
            frequency = prior.mean + offset;
        }
    }
    for (int round = 0; round < 2; ++round) {
        const Moments m = moments_at(blocks, frequency);
        const double weight = 2.0 * known / (unexplained(m.sum) * sent_energy);
        const double slope = weight * (m.first * std::conj(m.sum)).imag();
        const double bend = weight * ((m.second * std::conj(m.sum)).real() - std::norm(m.first));
        const double step =
            (slope - stiffness * (frequency - prior.mean)) / (std::max(bend, 0.0) + stiffness);
        frequency += std::clamp(step, -spacing, spacing);
    }
    return frequency;
}

}  // namespace gr::wpcn::modem
