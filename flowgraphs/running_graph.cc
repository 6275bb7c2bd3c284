#include "running_graph.h"

#include <chrono>
#include <thread>

#include "start_graph.h"

namespace gr::wpcn {

std::shared_ptr<gr::top_block> make_graph(const Testbed& testbed) {
    auto graph = gr::make_top_block("wpcn");
    testbed.connect(*graph);
    return graph;
}

RunningGraph::RunningGraph(Testbed& testbed, gr::top_block& graph)
    : testbed_(testbed), graph_(graph) {
    real_time_ = start_graph(
        graph, testbed.scenario().config.radio.realtime_priority && !testbed.radios().lockstep());
}

RunningGraph::~RunningGraph() {
    testbed_.stop();
    graph_.stop();
    graph_.wait();
}

void RunningGraph::run_while(const std::function<bool()>& poll) {
    while (poll()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(Testbed::poll_interval_ms));
    }
}

}  // namespace gr::wpcn
