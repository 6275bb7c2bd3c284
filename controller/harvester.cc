#include <wpcn/controller/harvester.h>
#include <wpcn/controller/limits.h>
#include <wpcn/controller/units.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "checks.h"

namespace gr::wpcn {

Harvester::Harvester(double efficiency) : efficiency_(efficiency) {
    require_between("harvester.efficiency", efficiency, 0, 1);
    require_positive("harvester.efficiency", efficiency);
}

Harvester::Harvester(std::vector<HarvesterPoint> curve, double input_offset_db)
    : curve_(std::move(curve)), input_offset_db_(input_offset_db) {
    constexpr double widest_db = 300;
    require_between("harvester.input_offset_db", input_offset_db, -widest_db, widest_db);
    require_count("harvester.curve", curve_.size(), 2, max_curve_points);
    for (std::size_t i = 0; i < curve_.size(); ++i) {
        require_between("harvester.curve: level", curve_[i].input_dbm, -widest_db, widest_db);
        require_between("harvester.curve: efficiency", curve_[i].efficiency, 0, 1);
        if (i > 0 && curve_[i].input_dbm <= curve_[i - 1].input_dbm) {
            throw InputError("harvester.curve: the level " + number_text(curve_[i].input_dbm) +
                             " dBm does not rise; sort the points and give each level once");
        }
    }
}

double Harvester::efficiency(double received_w) const noexcept {
    if (curve_.empty()) {
        return efficiency_;
    }
    // The round trip through watts must not drop the first point itself into the dead zone.
    constexpr double rounding_db = 1e-9;
    const double dbm = w_to_dbm(received_w) + input_offset_db_;
    if (!(dbm >= curve_.front().input_dbm - rounding_db)) {
        return 0;
    }
    if (dbm >= curve_.back().input_dbm) {
        return curve_.back().efficiency * from_db(curve_.back().input_dbm - dbm);
    }
    const auto above = std::upper_bound(
        curve_.begin() + 1, curve_.end(), dbm,
        [](double level, const HarvesterPoint& point) { return level < point.input_dbm; });
    const HarvesterPoint& below = *(above - 1);
    const double share = (dbm - below.input_dbm) / (above->input_dbm - below.input_dbm);
    return std::lerp(below.efficiency, above->efficiency, std::max(share, 0.0));
}

}  // namespace gr::wpcn
