#pragma once

#include <wpcn/simulation/options.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace gr::wpcn {

/// Runs a simulation's tasks on its threads, and keeps its progress.
class Workers {
public:
    /// `frames` is all that will be played. Throws InputError for a thread count out of range.
    Workers(const SimulationOptions& options, double frames);

    /// Calls task(0) to task(count - 1), in any order. The first exception ends them all.
    void run(std::size_t count, const std::function<void(std::size_t)>& task);

    /// For tasks, between frames. Throws if they should give up.
    void check() const {
        if (failed_.load(std::memory_order_relaxed) ||
            (options_.interrupt != nullptr &&
             options_.interrupt->load(std::memory_order_relaxed))) {
            throw Interrupted();
        }
    }

    /// For tasks: so many more frames have been played.
    void played(std::int64_t frames);

    [[nodiscard]] const SimulationOptions& options() const noexcept { return options_; }

private:
    void report() const;

    const SimulationOptions& options_;
    double frames_;
    std::size_t threads_;
    bool on_callers_thread_ = true;
    std::chrono::steady_clock::time_point next_report_;
    std::atomic<bool> failed_{false};
    /// On a cache line of its own, since every thread writes it and reads the rest.
    alignas(64) std::atomic<std::int64_t> played_{0};
};

}  // namespace gr::wpcn
