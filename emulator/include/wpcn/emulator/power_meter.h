#pragma once

#include <mutex>
#include <optional>
#include <vector>

namespace gr::wpcn {

/// One burst as it truly left a virtual radio's connector.
struct BurstReading {
    double start_sample = 0.0;  ///< the sender's device time, in samples
    double duration_s = 0.0;    ///< padding included
    double signal_s = 0.0;      ///< from its first to its last sample that is not zero
    double energy_j = 0.0;
};

/// A gated power meter at a virtual radio's connector. It reads a burst once the radio has been
/// handed it; what came late, and so was never sent, is not counted. Safe to use from any thread.
class PowerMeter {
public:
    /// Mean power of the latest burst that held a signal, without the zeros that pad it. A burst
    /// that is still open counts. Empty before the first.
    [[nodiscard]] std::optional<double> latest_dbm() const;
    [[nodiscard]] double total_energy_j() const;

    /// Keeps every burst from now on, for bursts(). Memory then grows with the run.
    void keep_bursts();
    [[nodiscard]] std::vector<BurstReading> bursts() const;

    /// For the radio: the burst being sent, so far.
    void update(const BurstReading& burst, bool finished);

private:
    mutable std::mutex mutex_;
    std::optional<double> latest_w_;
    double finished_j_ = 0.0;
    double open_j_ = 0.0;
    bool keeping_ = false;
    std::vector<BurstReading> bursts_;
};

}  // namespace gr::wpcn
