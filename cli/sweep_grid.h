#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace gr::wpcn {

inline constexpr std::size_t max_sweep_points = 10'000;

/// One --vary: a config key, and YAML values as they were typed.
struct SweepAxis {
    std::string key;
    std::vector<std::string> values;
};

/// Every combination of some axes' values. Points count from 0, and the last axis moves fastest.
class SweepGrid {
public:
    /// Each is KEY=A,B,C. A comma inside brackets, braces or quotes belongs to its value. Throws
    /// InputError.
    explicit SweepGrid(const std::vector<std::string>& varied);

    [[nodiscard]] const std::vector<SweepAxis>& axes() const noexcept { return axes_; }
    [[nodiscard]] std::size_t size() const noexcept { return size_; }

    /// Which of an axis's values a point has.
    [[nodiscard]] std::size_t place(std::size_t point, std::size_t axis) const noexcept;
    /// That value, without the quotes around it.
    [[nodiscard]] std::string label(std::size_t point, std::size_t axis) const;
    /// KEY=VALUE for each axis.
    [[nodiscard]] std::vector<std::string> overrides(std::size_t point) const;

private:
    std::vector<SweepAxis> axes_;
    std::size_t size_ = 1;
};

}  // namespace gr::wpcn
