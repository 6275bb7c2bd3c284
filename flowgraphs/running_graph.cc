#include "running_graph.h"

#include <gnuradio/top_block.h>  // brings block_registry.h, which does not compile by itself

#include <chrono>
#include <thread>

#include "start_graph.h"

namespace gr::wpcn {
namespace {

/// A usrp_sink reports from a thread that runs until the sink is destroyed, and aborts the program
/// if a subscriber has gone. So the sink gets a share in each, held by a handler that never runs.
void keep_subscribers_alive(gr::basic_block& sink) {
    std::vector<gr::basic_block_sptr> subscribers;
    for (pmt::pmt_t rest = sink.message_subscribers(pmt::intern("async_msgs")); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        subscribers.push_back(global_block_registry.block_lookup(pmt::caar(rest)));
    }
    const pmt::pmt_t port = pmt::intern("subscribers");
    sink.message_port_register_in(port);
    sink.set_msg_handler(port, [subscribers](const pmt::pmt_t&) {});
}

}  // namespace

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
    for (const Node node : testbed_.radios().nodes()) {
        keep_subscribers_alive(*testbed_.radios()[node].sink());
    }
}

void RunningGraph::run_while(const std::function<bool()>& poll) {
    while (poll()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(Testbed::poll_interval_ms));
    }
}

}  // namespace gr::wpcn
