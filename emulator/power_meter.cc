#include <wpcn/emulator/power_meter.h>

#include <wpcn/controller/units.h>

namespace gr::wpcn {

std::optional<double> PowerMeter::latest_dbm() const {
    const std::lock_guard lock(mutex_);
    return latest_w_ ? std::optional(w_to_dbm(*latest_w_)) : std::nullopt;
}

double PowerMeter::total_energy_j() const {
    const std::lock_guard lock(mutex_);
    return finished_j_ + open_j_;
}

void PowerMeter::keep_bursts() {
    const std::lock_guard lock(mutex_);
    keeping_ = true;
}

std::vector<BurstReading> PowerMeter::bursts() const {
    const std::lock_guard lock(mutex_);
    return bursts_;
}

void PowerMeter::update(const BurstReading& burst, bool finished) {
    const std::lock_guard lock(mutex_);
    const bool has_signal = burst.signal_s > 0.0;
    if (has_signal) {
        latest_w_ = burst.energy_j / burst.signal_s;
    }
    open_j_ = finished ? 0.0 : burst.energy_j;
    if (finished) {
        finished_j_ += burst.energy_j;
        if (keeping_ && has_signal) {
            bursts_.push_back(burst);
        }
    }
}

}  // namespace gr::wpcn
