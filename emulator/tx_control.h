#pragma once

#include <deque>
#include <optional>
#include <span>

#include "radio_state.h"
#include "tx_chain.h"

namespace gr::wpcn::emulator {

/// An asynchronous report.
struct TxReport {
    enum class Kind { burst_ack, underflow, time_error };

    Kind kind = Kind::burst_ack;
    double time_s = 0.0;
};

/// A packet, or in lockstep a part of one.
struct TxPacket {
    std::span<const Sample> samples;
    std::optional<double> time_s;
    bool continues_packet = false;
    bool ends_burst = false;
    /// The stream's `underflow_policy` is `next_burst`.
    bool error_drops_burst = false;
};

/// When a packet reaches the radio.
struct Arrival {
    double now_s = 0.0;
    /// Nothing can be sent before this: now, or in lockstep the end of a promised silence.
    double earliest_s = 0.0;
};

/// The FPGA's transmit state machine. Every packet is judged as it arrives, against the moment at
/// which it will reach the head of the queue. Call with the air locked.
class TxControl {
public:
    explicit TxControl(RadioState& radio) : radio_(radio), chain_(radio) {}

    void accept(const TxPacket& packet, const Arrival& arrival);
    /// No sample can come before `time_s`: an open burst that ends sooner underflows.
    void advance(double time_s);

    /// The oldest report, if it has happened by `now_s`.
    [[nodiscard]] std::optional<TxReport> take_report(double now_s);
    /// When the next report is due if no more packets come.
    [[nodiscard]] double next_report_s() const noexcept;
    /// Emissions before this moment will not change.
    [[nodiscard]] double settled_s() const noexcept;
    /// Samples of the burst that is being sent.
    [[nodiscard]] std::int64_t open_samples() const noexcept;

private:
    enum class State {
        idle,
        sending,
        starved,          ///< after an underflow: the next packet is dropped
        dropping_packet,  ///< the next packet is judged afresh
        dropping_burst,
        delayed,  ///< an injected fault makes every packet of this burst late
    };

    void judge(const TxPacket& packet, const Arrival& arrival);
    void send(std::span<const Sample> samples);
    void end_burst(TxReport::Kind report, State next);
    void report(TxReport::Kind kind, double time_s);

    RadioState& radio_;
    TxChain chain_;
    State state_ = State::idle;
    bool error_drops_burst_ = false;
    bool will_starve_ = false;
    /// When the queue is empty again.
    double busy_s_ = 0.0;
    std::deque<TxReport> reports_;
};

}  // namespace gr::wpcn::emulator
