#pragma once

#include <vector>

namespace gr::wpcn {

struct HarvesterPoint {
    double input_dbm = 0;
    double efficiency = 0;  ///< 0 to 1
};

/// Turns received RF power into stored power.
class Harvester {
public:
    /// Constant efficiency, above 0 and at most 1; else InputError.
    explicit Harvester(double efficiency = 1);

    /// A measured curve of at least two points with rising levels, read at the received level plus
    /// `input_offset_db`; the offset does not scale the joules. Efficiency is linear in dBm between
    /// points. Below the first point nothing is harvested (the dead zone); above the last, the
    /// output power stays at the last point's (saturation).
    Harvester(std::vector<HarvesterPoint> curve, double input_offset_db);

    [[nodiscard]] double efficiency(double received_w) const noexcept;

    /// Stored power. 0 for an input that is not positive.
    [[nodiscard]] double output_w(double received_w) const noexcept {
        if (!(received_w > 0)) {
            return 0;
        }
        return received_w * (curve_.empty() ? efficiency_ : efficiency(received_w));
    }

    /// Empty for a constant efficiency.
    [[nodiscard]] const std::vector<HarvesterPoint>& curve() const noexcept { return curve_; }
    [[nodiscard]] double input_offset_db() const noexcept { return input_offset_db_; }

private:
    double efficiency_ = 1;
    std::vector<HarvesterPoint> curve_;
    double input_offset_db_ = 0;
};

}  // namespace gr::wpcn
