#pragma once

#include <atomic>
#include <functional>
#include <stdexcept>

namespace gr::wpcn {

inline constexpr int max_simulation_threads = 1'024;

/// How a simulation is carried out. Nothing here changes its result.
struct SimulationOptions {
    /// 0: one for each core that this process may use. With 1, no thread is started and every
    /// policy and learner is called on the caller's thread, as those written in Python need.
    int threads = 0;
    /// Once it is set, the simulation throws SimulationInterrupted.
    const std::atomic<bool>* interrupt = nullptr;
    /// Told the share done, from 0 to 1, about ten times a second, on the caller's thread. What it
    /// throws ends the simulation and reaches the caller.
    std::function<void(double)> progress;
    /// False plays every slot through the Controller, also where the batch kernel applies. The two
    /// agree to rounding.
    bool batch_kernel = true;
};

class SimulationInterrupted : public std::runtime_error {
public:
    SimulationInterrupted() : std::runtime_error("interrupted") {}
};

}  // namespace gr::wpcn
