#pragma once

#include <cstdint>

namespace gr::wpcn {

/// A counter-based generator: draw n of a (seed, stream) pair is a hash of the three, so any draw
/// is reached in constant time. It uses none of <random>, whose distributions differ between
/// standard libraries. The hash is SplitMix64's. Not for secrets.
class Random {
public:
    /// Different streams of one seed are independent.
    constexpr explicit Random(std::uint64_t seed, std::uint64_t stream = 0) noexcept
        : key_(mix(mix(seed + stride) ^ mix(~stream * stride))) {}

    /// Draw number `index`, from 0, without moving on.
    [[nodiscard]] constexpr std::uint64_t bits_at(std::uint64_t index) const noexcept {
        return mix(key_ + index * stride);
    }
    /// The same draw, uniform on (0, 1): never 0 and never 1.
    [[nodiscard]] constexpr double uniform_at(std::uint64_t index) const noexcept {
        return (static_cast<double>(static_cast<std::int64_t>(bits_at(index) >> 12)) + 0.5) *
               0x1p-52;
    }

    constexpr std::uint64_t bits() noexcept { return bits_at(counter_++); }
    constexpr double uniform() noexcept { return uniform_at(counter_++); }
    /// Uniform on 0..count-1.
    constexpr int below(int count) noexcept { return static_cast<int>(uniform() * count); }
    /// Mean 0, variance 1.
    double normal() noexcept;
    /// Beta(a, b), for a and b of at least 1.
    double beta(double a, double b) noexcept;

private:
    static constexpr std::uint64_t stride = 0x9e3779b97f4a7c15;

    static constexpr std::uint64_t mix(std::uint64_t x) noexcept {
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    double gamma(double shape) noexcept;

    std::uint64_t key_;
    std::uint64_t counter_ = 0;
};

}  // namespace gr::wpcn
