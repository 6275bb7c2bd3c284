#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

/// The emulator keeps every moment as air time: true seconds since the air was made, in a double.
/// That resolves 0.1 ns for a week. Device times are converted where they enter and leave.
namespace gr::wpcn::emulator {

inline constexpr double never = std::numeric_limits<double>::infinity();

/// Moments closer than this are the same: above rounding, and well below a master-clock tick.
inline constexpr double time_tolerance_s = 1e-9;

/// Seconds on a radio's clock. Wide enough to count ticks since 1970.
using DeviceTime = long double;

/// A radio's clock, which runs `speed` times as fast as air time.
struct DeviceClock {
    double anchor_s = 0.0;
    DeviceTime at_anchor = 0.0;
    double speed = 1.0;

    [[nodiscard]] DeviceTime device_time(double air_s) const noexcept {
        return at_anchor + static_cast<DeviceTime>(air_s - anchor_s) * speed;
    }
    [[nodiscard]] double air_time(DeviceTime time) const noexcept {
        return anchor_s + static_cast<double>((time - at_anchor) / speed);
    }
};

/// The moments at which a receiver samples.
struct SampleGrid {
    /// Beyond any run, and safe to add to.
    static constexpr std::int64_t endless = std::int64_t{1} << 61;

    double origin_s = 0.0;
    double period_s = 1.0;

    [[nodiscard]] double time_s(std::int64_t index) const noexcept {
        return index >= endless ? never : origin_s + static_cast<double>(index) * period_s;
    }
    /// The first sample at or after `time_s`.
    [[nodiscard]] std::int64_t index(double time_s) const noexcept {
        constexpr auto limit = static_cast<double>(endless);
        const double position = (time_s - origin_s - time_tolerance_s) / period_s;
        return static_cast<std::int64_t>(std::ceil(std::clamp(position, -limit, limit)));
    }
};

}  // namespace gr::wpcn::emulator
