// The WPD's blocks between its estimator and its power scaler.
#include <wpcn/blocks/blocks.h>

#include <chrono>
#include <thread>

#include "node_block.h"

namespace gr::wpcn {
namespace {

class StopDecision : public NodeBlock {
public:
    explicit StopDecision(const std::shared_ptr<WpdNode>& node)
        : NodeBlock("stop_decision", slot_item_bytes, slot_item_bytes, node), node_(*node) {}

private:
    int work(const void* input, int /*input_items*/, void* output, int /*output_items*/) override {
        if (!node_.ready()) {  // only while catching up
            std::this_thread::sleep_for(std::chrono::microseconds(20));
            return 0;
        }
        auto item = read_item<WpdSlot>(input);
        node_.decide_stop(item);
        consume_each(1);
        return write_item(item, output);
    }

    WpdNode& node_;
};

class PacketSelector : public NodeBlock {
public:
    explicit PacketSelector(const std::shared_ptr<WpdNode>& node)
        : NodeBlock("packet_selector", slot_item_bytes, slot_item_bytes, node), node_(*node) {
        message_port_register_out(port_);
    }

private:
    // Each item takes two calls, so that its bursts are being built while the books are kept.
    int work(const void* input, int /*input_items*/, void* output, int /*output_items*/) override {
        if (!passed_on_) {
            passed_on_ = read_item<WpdSlot>(input);
            node_.decide_burst(*passed_on_);
            return write_item(*passed_on_, output);
        }
        if (passed_on_->timing.phase == LinkPhase::running && node_.controller().slot() == 1 &&
            has_subscribers(port_)) {
            publish_beliefs();
        }
        node_.conclude(*passed_on_);
        passed_on_.reset();
        consume_each(1);
        return 0;
    }

    void publish_beliefs() {
        std::vector<float> means;
        for (const Belief& belief : node_.controller().beliefs()) {
            means.push_back(static_cast<float>(belief.mean()));
        }
        if (!means.empty()) {
            message_port_pub(port_,
                             pmt::cons(pmt::PMT_NIL, pmt::init_f32vector(means.size(), means)));
        }
    }

    WpdNode& node_;
    const pmt::pmt_t port_ = pmt::intern("beliefs");
    std::optional<WpdSlot> passed_on_;
};

}  // namespace

gr::block_sptr make_stop_decision(std::shared_ptr<WpdNode> node) {
    return gnuradio::make_block_sptr<StopDecision>(std::move(node));
}

gr::block_sptr make_packet_selector(std::shared_ptr<WpdNode> node) {
    return gnuradio::make_block_sptr<PacketSelector>(std::move(node));
}

}  // namespace gr::wpcn
