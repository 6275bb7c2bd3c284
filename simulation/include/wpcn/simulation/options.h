#pragma once

#include <wpcn/controller/error.h>

#include <atomic>
#include <functional>

namespace gr::wpcn {

inline constexpr int max_simulation_threads = 1'024;

/// How a simulation is carried out. No result depends on the threads.
struct SimulationOptions {
    /// 0: one for each core that this process may use. With 1, no thread is started and every
    /// policy and learner is called on the caller's thread, as those written in Python need.
    int threads = 0;
    /// Once it is set, the simulation throws Interrupted.
    const std::atomic<bool>* interrupt = nullptr;
    /// Told the share done, from 0 to 1, about ten times a second, on the caller's thread. What it
    /// throws ends the simulation and reaches the caller.
    std::function<void(double)> progress;
    /// False plays every slot through the Controller, also where the batch kernel applies. The two
    /// agree to rounding, but for regret, whose delivery probabilities then rest on fewer frames.
    bool batch_kernel = true;
};

}  // namespace gr::wpcn
