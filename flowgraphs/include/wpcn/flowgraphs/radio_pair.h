#pragma once

#include <wpcn/flowgraphs/radios.h>
#include <wpcn/flowgraphs/station.h>

namespace gr::wpcn {

/// Both radios as stations that one thread drives, for measurements that need no protocol.
class RadioPair {
public:
    /// What the other radio received around a burst.
    struct Capture {
        std::int64_t sent_at = 0;  ///< the sender's device time of the burst's first sample
        std::int64_t start = 0;    ///< the receiver's device time of `samples`
        /// The burst lies in them somewhere, with a margin at either end.
        std::vector<Sample> samples;
    };

    /// `radios` must hold both nodes.
    explicit RadioPair(Radios& radios, const std::atomic<bool>* interrupted = nullptr);

    [[nodiscard]] Station& operator[](Node node) noexcept { return node == Node::ap ? ap_ : wpd_; }

    /// Sends a padded burst soon. After an overflow it tries again, and in the end throws RunError.
    [[nodiscard]] Capture send(Node from, std::span<const Sample> burst);
    /// What `node` receives while both are silent.
    [[nodiscard]] std::vector<Sample> listen(Node node, std::int64_t samples);

private:
    [[nodiscard]] Capture exchange(Node from, std::span<const Sample> burst, std::int64_t length);

    Station ap_;
    Station wpd_;
    /// Covers the delay, and how well the host can compare the two clocks.
    std::int64_t margin_;
    std::int64_t lead_;
};

}  // namespace gr::wpcn
