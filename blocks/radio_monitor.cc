#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>
#include <wpcn/blocks/blocks.h>
#include <wpcn/blocks/stream_tags.h>

namespace gr::wpcn {
namespace {

class RadioMonitor : public gr::sync_block {
public:
    explicit RadioMonitor(std::shared_ptr<NodeContext> node)
        : gr::sync_block("radio_monitor", gr::io_signature::make(0, 1, sizeof(Sample)),
                         gr::io_signature::make(0, 0, 0)),
          node_(std::move(node)) {
        const pmt::pmt_t port = pmt::intern("async_msgs");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { take_report(message); });
    }

    int work(int items, gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& /*outputs*/) override {
        if (const std::optional<double> now = node_->port().now()) {
            get_tags_in_window(tags_, 0, 0, items, tx_time_key());
            for (const gr::tag_t& tag : tags_) {
                node_->ledger().handed_over(node_->port().index_at(tagged_time(tag.value)), *now);
            }
        }
        return items;
    }

private:
    void take_report(const pmt::pmt_t& message) {
        const pmt::pmt_t fields = pmt::cdr(message);
        std::optional<std::int64_t> time;
        if (const pmt::pmt_t spec = pmt::dict_ref(fields, time_key_, pmt::PMT_F);
            pmt::is_pair(spec)) {
            time = node_->port().index_at({.seconds = pmt::to_long(pmt::car(spec)),
                                           .fraction = pmt::to_double(pmt::cdr(spec))});
        }
        for (pmt::pmt_t codes = pmt::dict_ref(fields, code_key_, pmt::PMT_NIL); pmt::is_pair(codes);
             codes = pmt::cdr(codes)) {
            // Sequence errors count as underflows: either way, samples were missing from the burst.
            BurstReport kind = BurstReport::underflow;
            if (pmt::eq(pmt::car(codes), acknowledged_code_)) {
                kind = BurstReport::acknowledged;
            } else if (pmt::eq(pmt::car(codes), late_code_)) {
                kind = BurstReport::late;
            }
            node_->ledger().report(kind, time);
        }
    }

    const std::shared_ptr<NodeContext> node_;
    const pmt::pmt_t time_key_ = pmt::intern("time_spec");
    const pmt::pmt_t code_key_ = pmt::intern("event_code");
    const pmt::pmt_t acknowledged_code_ = pmt::intern("burst_ack");
    const pmt::pmt_t late_code_ = pmt::intern("time_error");
    std::vector<gr::tag_t> tags_;
};

}  // namespace

gr::block_sptr make_radio_monitor(std::shared_ptr<NodeContext> node) {
    return gnuradio::make_block_sptr<RadioMonitor>(std::move(node));
}

}  // namespace gr::wpcn
