#pragma once

#include <wpcn/calibration/measurement.h>

#include <optional>

namespace gr::wpcn {

/// What lies between the two radios' connectors, positive for a loss.
struct KnownLoss {
    double downlink_db = 0.0;
    std::optional<double> uplink_db;  ///< left out: the same, as on any passive cable
};

struct LinkMeasurement : Measurement {
    LinkCalibration part;
    /// How much weaker the uplink reads than the downlink on the receivers' nominal levels. It is
    /// the mismatch plus the difference of their gain errors, which no known loss can tell apart.
    double direction_difference_db = 0.0;
    /// Whether `part.uplink_mismatch_db` has evidence behind it. If not it is 0, and any mismatch
    /// lies in the AP's level and noise, which keeps the rate's thresholds right.
    bool mismatch_known = false;
    /// Whether both transmitters were calibrated. If not, the receivers' levels share their errors.
    bool absolute = false;
};

/// Each receiver's level and noise, at the gain that a run of the config will then use.
[[nodiscard]] LinkMeasurement measure_link(const MeasureOptions& options, const KnownLoss& loss);

}  // namespace gr::wpcn
