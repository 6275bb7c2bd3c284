#pragma once

#include <gnuradio/top_block.h>

namespace gr::wpcn {

/// Starts `graph`, with its threads at real-time priority if that is `wanted` and allowed. Returns
/// whether they are. The calling thread keeps its own priority.
bool start_graph(gr::top_block& graph, bool wanted);

}  // namespace gr::wpcn
