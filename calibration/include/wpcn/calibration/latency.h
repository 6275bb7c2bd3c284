#pragma once

#include <wpcn/calibration/measurement.h>

#include <cstdint>
#include <optional>

namespace gr::wpcn {

struct LatencyOptions {
    /// The share of slots that may be late at the recommended turnaround.
    double late_share = 0.005;
    /// Of each trial run; left out, enough for ten late ones.
    std::optional<std::int64_t> slots;
};

struct LatencyMeasurement : Measurement {
    LatencyCalibration part;
    double delay_spread_samples = 0.0;  ///< from the shortest round trip's half to the longest's
    /// On a real clock: the late slots of the last trial, which ran at the recommended turnaround.
    std::optional<double> trial_late_share;
    std::optional<Figure> turnaround_figure;
};

/// The one-way delay, as half a round trip. On a real clock it also runs the config's experiment to
/// time the host, and raises the turnaround until a trial keeps to the late share.
[[nodiscard]] LatencyMeasurement measure_latency(const MeasureOptions& options,
                                                 const LatencyOptions& latency = {});

}  // namespace gr::wpcn
