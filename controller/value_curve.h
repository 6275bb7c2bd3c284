#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace gr::wpcn {

/// Nodes from 0 to a top, evenly spaced within each octave above a bottom: so no scale is assumed,
/// and a double's own bits give its place.
class Grid {
public:
    struct Place {
        int node;     ///< The one below; there is always one above.
        float share;  ///< Of the way to the one above.
    };

    Grid() = default;
    /// Each octave has 2^`fineness` nodes.
    Grid(double bottom, double top, int fineness);

    [[nodiscard]] int size() const noexcept { return size_; }
    [[nodiscard]] double top() const noexcept { return top_; }
    [[nodiscard]] double node(int index) const noexcept;

    /// For an `x` of at least 0. Past the top, the top's place.
    [[nodiscard]] Place place(double x) const noexcept {
        const auto offset =
            std::bit_cast<std::int64_t>(1 + std::min(x, top_) * inverse_bottom_) - bits_of_one;
        const std::int64_t within = offset & ((std::int64_t{1} << shift_) - 1);
        return {static_cast<int>(offset >> shift_), static_cast<float>(within) * share_per_unit_};
    }

private:
    static constexpr auto bits_of_one = std::bit_cast<std::int64_t>(1.0);

    double top_ = 0;
    double inverse_bottom_ = 0;
    int shift_ = 0;
    float share_per_unit_ = 0;
    int size_ = 0;
};

/// A rising function of x >= 0, such as what a battery is worth. It is an exact staircase while
/// that stays small, as it does for few levels and slots, where each jump matters. Once it has so
/// many jumps that it is nearly smooth, it is sampled on a grid.
class ValueCurve {
public:
    /// An x this close below a jump, relatively, is on it.
    static constexpr double rounding = 1e-11;

    explicit ValueCurve(double constant = 0) : edges_{0}, levels_{constant} {}
    /// `levels[i]` holds from `edges[i]` on; the first edge is 0.
    ValueCurve(std::vector<double> edges, std::vector<double> levels);
    ValueCurve(const Grid& grid, std::vector<float> samples);

    template <class Function>
    [[nodiscard]] static ValueCurve sample(const Grid& grid, Function function) {
        std::vector<float> samples(grid.size());
        for (int i = 0; i < grid.size(); ++i) {
            samples[i] = static_cast<float>(function(grid.node(i)));
        }
        return {grid, std::move(samples)};
    }

    [[nodiscard]] double at(double x) const noexcept {
        if (is_exact()) {
            const auto above = std::upper_bound(edges_.begin(), edges_.end(), x * (1 + rounding));
            return levels_[above - edges_.begin() - 1];
        }
        const Grid::Place place = grid_.place(x);
        const double below = samples_[place.node];
        return below + place.share * (samples_[place.node + 1] - below);
    }

    [[nodiscard]] bool is_exact() const noexcept { return samples_.empty(); }
    /// Both empty unless it is exact.
    [[nodiscard]] const std::vector<double>& edges() const noexcept { return edges_; }
    [[nodiscard]] const std::vector<double>& levels() const noexcept { return levels_; }
    /// Its values at the nodes of `grid`, which is its own if it is sampled.
    [[nodiscard]] std::vector<float> samples_on(const Grid& grid) const;
    /// Where it jumps or bends.
    [[nodiscard]] std::vector<double> knots() const;
    [[nodiscard]] std::size_t bytes() const noexcept;

private:
    std::vector<double> edges_;
    std::vector<double> levels_;
    Grid grid_;
    std::vector<float> samples_;
};

[[nodiscard]] std::size_t total_bytes(std::span<const ValueCurve> curves) noexcept;

/// Worth reward + scale * then(x - cost), and open only for x >= cost. A cost may be negative.
struct Option {
    const ValueCurve* then = nullptr;
    double cost = 0;
    double reward = 0;
    double scale = 1;
};

/// With `probability`, the best of `options` is taken: nothing, if none is open.
struct Branch {
    double probability = 1;
    std::vector<Option> options;
};

/// One step of a dynamic programme: the mean over branches of each one's best option.
class CurveMaker {
public:
    explicit CurveMaker(const Grid& grid) : grid_(grid) {}

    /// Empty if an option's curve is sampled, or the result would take too long.
    [[nodiscard]] std::optional<ValueCurve> exact(std::span<const Branch> branches);

    /// Exact if it can be, and otherwise sampled.
    [[nodiscard]] ValueCurve make(std::span<const Branch> branches);

    [[nodiscard]] const Grid& grid() const noexcept { return grid_; }

private:
    Grid grid_;
    std::size_t jumps_left_ = 3'000'000;  ///< Bounds the time of all exact steps together.
};

/// What a plan needs of its grid.
struct GridNeeds {
    std::string policy;  ///< For the refusal.
    double bottom = 0;
    double top = 0;
    int least_fineness = 5;
    double lookups_per_node = 0;
    double curves = 0;
};

/// The finest grid that plans within a blink, or else the least fine that will do. Throws
/// InputError if that one would take too much time or memory.
[[nodiscard]] Grid choose_grid(const GridNeeds& needs);

}  // namespace gr::wpcn
