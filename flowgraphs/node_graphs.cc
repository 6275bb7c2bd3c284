// The two nodes' flowgraphs.
#include <gnuradio/top_block.h>
#include <wpcn/blocks/blocks.h>
#include <wpcn/flowgraphs/testbed.h>

namespace gr::wpcn {

void Testbed::connect(gr::top_block& graph) const {
    for (const Node which : radios_->nodes()) {
        const Radio& radio = (*radios_)[which];
        std::vector<gr::basic_block_sptr> line{radio.source()};
        if (which == Node::ap) {
            line.insert(line.end(), {make_ap_receiver(ap_), make_power_beacon(ap_)});
        } else {
            line.insert(line.end(), {make_channel_estimator(wpd_), make_stop_decision(wpd_),
                                     make_packet_selector(wpd_), make_power_scaler(wpd_)});
        }
        if (const auto fading = injected_fading()) {
            line.push_back(make_fading_injector(*fading));
        }
        const gr::basic_block_sptr bursts = line.back();
        line.push_back(radio.sink());
        for (std::size_t i = 1; i < line.size(); ++i) {
            graph.connect(line[i - 1], 0, line[i], 0);
        }

        const gr::block_sptr monitor = make_radio_monitor(node(which));
        graph.msg_connect(radio.sink(), "async_msgs", monitor, "async_msgs");
        if (!radio.lockstep()) {
            graph.connect(bursts, 0, monitor, 0);
        }
    }
}

}  // namespace gr::wpcn
