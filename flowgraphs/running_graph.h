#pragma once

#include <wpcn/flowgraphs/testbed.h>

#include <functional>

namespace gr::wpcn {

/// A testbed's flowgraph, which runs for as long as this exists. So every way out stops the bursts.
class RunningGraph {
public:
    explicit RunningGraph(Testbed& testbed);
    RunningGraph(const RunningGraph&) = delete;
    RunningGraph& operator=(const RunningGraph&) = delete;
    ~RunningGraph();

    /// Whether its threads have real-time priority.
    [[nodiscard]] bool real_time() const noexcept { return real_time_; }
    /// Calls `poll` at the testbed's interval until it returns false.
    static void run_while(const std::function<bool()>& poll);

private:
    Testbed& testbed_;
    std::shared_ptr<gr::top_block> graph_;
    bool real_time_ = false;
};

}  // namespace gr::wpcn
