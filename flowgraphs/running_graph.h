#pragma once

#include <wpcn/flowgraphs/testbed.h>

#include <functional>

namespace gr::wpcn {

/// A flowgraph of the testbed's own blocks, not yet started.
[[nodiscard]] std::shared_ptr<gr::top_block> make_graph(const Testbed& testbed);

/// A testbed's flowgraph, which runs for as long as this exists. So every way out stops the bursts.
class RunningGraph {
public:
    /// `graph` holds the testbed's blocks.
    RunningGraph(Testbed& testbed, gr::top_block& graph);
    RunningGraph(const RunningGraph&) = delete;
    RunningGraph& operator=(const RunningGraph&) = delete;
    ~RunningGraph();

    /// Whether its threads have real-time priority.
    [[nodiscard]] bool real_time() const noexcept { return real_time_; }
    /// Calls `poll` at the testbed's interval until it returns false.
    static void run_while(const std::function<bool()>& poll);

private:
    Testbed& testbed_;
    gr::top_block& graph_;
    bool real_time_ = false;
};

}  // namespace gr::wpcn
