#include "workers.h"

#include <fmt/core.h>
#include <sched.h>
#include <wpcn/controller/error.h>

#include <algorithm>
#include <exception>
#include <future>
#include <thread>
#include <vector>

namespace gr::wpcn {
namespace {

constexpr std::chrono::milliseconds report_period{100};

/// Fewer than the machine has under taskset, mpirun or Slurm.
int usable_cores() {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return CPU_COUNT(&cores);
    }
    return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

}  // namespace

Workers::Workers(const SimulationOptions& options, double frames)
    : options_(options),
      frames_(frames),
      threads_(options.threads == 0 ? usable_cores() : options.threads),
      next_report_(std::chrono::steady_clock::now() + report_period) {
    if (options.threads < 0 || options.threads > max_simulation_threads) {
        throw InputError(fmt::format("threads: give 1 to {}, or 0 for one a core, not {}",
                                     max_simulation_threads, options.threads));
    }
}

void Workers::run(std::size_t count, const std::function<void(std::size_t)>& task) {
    on_callers_thread_ = std::min(threads_, count) <= 1;
    if (on_callers_thread_) {
        for (std::size_t index = 0; index < count; ++index) {
            task(index);
        }
        return;
    }
    std::atomic<std::size_t> next{0};
    std::exception_ptr failure;
    const auto guarded = [&](const auto& action) {
        try {
            action();
        } catch (...) {
            if (!failed_.exchange(true)) {
                failure = std::current_exception();
            }
        }
    };
    const auto take_tasks = [&] {
        for (std::size_t index = next++; index < count && !failed_; index = next++) {
            task(index);
        }
    };
    std::vector<std::future<void>> threads;
    guarded([&] {
        while (threads.size() < std::min(threads_, count)) {
            threads.push_back(std::async(std::launch::async, [&] { guarded(take_tasks); }));
        }
        for (const auto& thread : threads) {
            while (thread.wait_for(report_period) != std::future_status::ready) {
                report();
            }
        }
    });
    threads.clear();  // Waits for them.
    if (failure) {
        std::rethrow_exception(failure);
    }
}

void Workers::played(std::int64_t frames) {
    check();
    if (!options_.progress) {
        return;
    }
    played_.fetch_add(frames, std::memory_order_relaxed);
    if (on_callers_thread_ && std::chrono::steady_clock::now() >= next_report_) {
        report();
        next_report_ = std::chrono::steady_clock::now() + report_period;
    }
}

void Workers::report() const {
    if (options_.progress) {
        options_.progress(std::min(1.0, static_cast<double>(played_.load()) / frames_));
    }
}

}  // namespace gr::wpcn
