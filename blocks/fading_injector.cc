#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>
#include <wpcn/blocks/blocks.h>
#include <wpcn/blocks/stream_tags.h>

#include <algorithm>
#include <cmath>

namespace gr::wpcn {
namespace {

class FadingInjector : public gr::sync_block {
public:
    explicit FadingInjector(FadingSequence fading)
        : gr::sync_block("fading_injector", gr::io_signature::make(1, 1, sizeof(Sample)),
                         gr::io_signature::make(1, 1, sizeof(Sample))),
          fading_(std::move(fading)) {}

    int work(int items, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override {
        const std::uint64_t first = nitems_read(0);
        get_tags_in_range(tags_, 0, first, first + items);
        std::optional<std::int64_t> slot_index;
        for (const gr::tag_t& tag : tags_) {
            if (tag.offset > first) {  // the next burst gets the next call
                items = static_cast<int>(tag.offset - first);
                break;
            }
            if (pmt::eq(tag.key, burst_length_key())) {
                amplitude_ = 1;
            } else if (pmt::eq(tag.key, slot_index_key())) {
                slot_index = pmt::to_long(tag.value);
            }
        }
        if (slot_index) {
            amplitude_ =
                std::sqrt(fading_.gain(*slot_index / fading_.slots() + 1,
                                       static_cast<int>(*slot_index % fading_.slots()) + 1));
        }
        const std::span out(static_cast<Sample*>(outputs[0]), static_cast<std::size_t>(items));
        std::copy_n(static_cast<const Sample*>(inputs[0]), items, out.begin());
        scale_and_shift(out, amplitude_);
        return items;
    }

private:
    const FadingSequence fading_;
    double amplitude_ = 1;
    std::vector<gr::tag_t> tags_;
};

}  // namespace

gr::block_sptr make_fading_injector(FadingSequence fading) {
    return gnuradio::make_block_sptr<FadingInjector>(std::move(fading));
}

}  // namespace gr::wpcn
