#pragma once

#include <wpcn/flowgraphs/radio.h>
#include <wpcn/modem/samples.h>

#include <atomic>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace gr::wpcn {

/// A radio driven by plain sequential code, for measurements. It is a flowgraph from the radio's
/// usrp_source and into its usrp_sink, as a run is. Times are device times in samples.
///
/// In lockstep, time passes only as far as both stations have asked for with advance() or
/// receive(). One thread at a time.
class Station {
public:
    /// The longest window that can be received.
    static constexpr std::int64_t max_window_samples = 1 << 20;

    /// Starts the flowgraph. Waits throw Interrupted once `*interrupted` is true, and RunError
    /// after `patience_s` of real time without a sample.
    explicit Station(Radio& radio, const std::atomic<bool>* interrupted = nullptr,
                     double patience_s = 20);
    /// Stops the flowgraph. Bursts that have not been waited for may be dropped.
    ~Station();

    [[nodiscard]] Radio& radio() const noexcept;
    /// A time that the radio has just reached.
    [[nodiscard]] std::int64_t now() const;

    /// Sends a padded burst, which must start after every window that was asked for so far.
    void send(std::int64_t start, std::span<const Sample> burst);
    /// Lets time pass up to `until`, without waiting for it.
    void advance(std::int64_t until);
    /// Waits for `window`. Empty if an overflow took some of it.
    [[nodiscard]] std::optional<std::vector<Sample>> receive(SampleWindow window);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace gr::wpcn
