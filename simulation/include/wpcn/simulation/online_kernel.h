#pragma once

#include <wpcn/controller/problem.h>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::wpcn {

/// What a simulation keeps of one frame.
struct FrameScore {
    double bits = 0;
    double harvested_j = 0;
    int stop_slot = 0;
    std::int16_t packet = 0;  ///< From 1; 0 without sensing.
    bool sent = false;        ///< The whole packet; without sensing, any bits.
};

/// The `online` policy from tables, for the monomial rate with no peak on an air of a few levels.
/// There the share spent does not depend on the battery, so a frame's bits are (E / lambda)^(1/m)
/// times a sum that depends on its levels alone: one root a frame, in place of two a slot.
class OnlineKernel {
public:
    /// Whether the policy on `problem` has that form, and tables of at most 16 MB.
    [[nodiscard]] static bool applies(const Problem& problem, std::size_t air_levels) noexcept;

    /// Plans for `problem`, to play on `air_gains`, which need not be the levels that it assumes.
    OnlineKernel(const Problem& problem, std::span<const double> air_gains);

    /// Plays a frame for each score, all with `packet`, which is 0 without sensing. `levels` holds
    /// each slot's place in `air_gains`, frame after frame.
    void play(std::span<const std::uint16_t> levels, int packet,
              std::span<FrameScore> scores) const;

private:
    /// value^(1/m), to about 1e-13, several times as fast as std::pow.
    class Root {
    public:
        explicit Root(double order);
        /// `value` is above 0.
        [[nodiscard]] double operator()(double value) const noexcept;

    private:
        static constexpr int cell_bits = 9;

        std::array<double, 2'048> of_exponent_{};
        std::array<double, 1 << cell_bits> of_cell_{};
        std::array<double, 1 << cell_bits> inverse_cell_{};
        std::array<double, 3> series_{};  ///< Of (1 + r)^(1/m), from r on.
    };

    /// Fills in a group's batteries and stop slots, and returns the slots in which all harvested.
    std::size_t harvest(const std::uint16_t* levels, int packet, FrameScore* scores) const noexcept;
    /// Gives `yields`, for each slot after the first `from` and each frame of a group, the bits
    /// that a battery of 1 J would carry from there on.
    void spend(const std::uint16_t* levels, std::size_t from, double* yields) const noexcept;
    void play_groups(const std::uint16_t* levels, int packet, std::span<FrameScore> scores) const;

    std::size_t slots_;
    std::size_t levels_;
    Root root_;
    std::vector<Packet> packets_;       ///< Element 0 stands for none.
    std::vector<double> thresholds_j_;  ///< [packet][slot]
    std::vector<double> harvests_j_;    ///< [level]
    // [slot][level], for a share a spent at gain g.
    std::vector<double> sent_;  ///< (a g / lambda)^(1/m)
    std::vector<double> kept_;  ///< (1 - a)^(1/m)
};

}  // namespace gr::wpcn
