#include "carrier.h"

#include "kernels.h"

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
        const Complex turned = times(block, phase);
        moments.sum += turned;
        moments.first += time * turned;
        moments.second += time * time * turned;
        phase = times(phase, turn);
        time += block_symbols;
    }
    return moments;
}

/// The correlation alone, at three neighbouring frequencies at once, since each is a long chain.
std::array<Complex, 3> sums_from(std::span<const Complex> blocks, double frequency,
                                 double spacing) {
    std::array<Complex, 3> turns;
    for (std::size_t i = 0; i < turns.size(); ++i) {
        turns[i] = std::polar(1.0, (frequency + spacing * static_cast<double>(i)) * block_symbols);
    }
    std::array<Complex, 3> sums;
    for (const Complex& block : blocks) {
        for (std::size_t i = 0; i < sums.size(); ++i) {
            sums[i] = times(sums[i], turns[i]) + block;
        }
    }
    return sums;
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
    int known = 0;
    for (std::size_t block = 0; block < blocks.size(); ++block) {
        Sample sum;
        float sent_part = 0.0F;
        float received_part = 0.0F;
        const std::size_t end = std::min(sent.size(), (block + 1) * block_symbols);
        for (std::size_t k = block * block_symbols; k < end; ++k) {
            if (const float power = std::norm(sent[k]); power > 0.0F) {
                sum += times(received[k], std::conj(sent[k]));
                sent_part += power;
                received_part += std::norm(received[k]);
                ++known;
            }
        }
        blocks[block] = sum;
        sent_energy += sent_part;
        received_energy += received_part;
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
    const auto reach = static_cast<int>(std::lround(prior.range / spacing));
    double frequency = prior.mean;
    double best = -HUGE_VAL;
    // If the mean already explains nearly everything, it is on the main lobe.
    const bool settled =
        reach == 0 || unexplained(sums_from(blocks, frequency, 0.0)[0]) < 0.15 * received_energy;
    for (int i = -reach; !settled && i <= reach;) {
        for (const Complex sum : sums_from(blocks, prior.mean + i * spacing, spacing)) {
            const double offset = i++ * spacing;
            const double score =
                -known * std::log(unexplained(sum)) - stiffness * offset * offset / 2;
            if (score > best) {
                best = score;
                frequency = prior.mean + offset;
            }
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
        if (std::abs(step) < 0.1 * spacing) {
            break;
        }
    }
    return frequency;
}

}  // namespace gr::wpcn::modem
