#include "tx_control.h"

namespace gr::wpcn::emulator {
namespace {

/// How far a burst gets before an injected underflow.
constexpr std::int64_t starve_after_samples = 64;

/// UHD keeps this many reports for a client that does not collect them.
constexpr std::size_t uhd_queue_reports = 1000;
/// In lockstep a reader's pause in real time can be any length of air time.
constexpr std::size_t max_reports = 100'000;

}  // namespace

void TxControl::accept(const TxPacket& packet, const Arrival& arrival) {
    error_drops_burst_ = packet.error_drops_burst;
    advance(arrival.earliest_s);
    // An underflow ends a packet, whatever comes next.
    if (!packet.continues_packet || state_ == State::idle || state_ == State::starved) {
        judge(packet, arrival);
    }
    if (state_ == State::sending) {
        send(packet.samples);
    }
    if (packet.ends_burst) {
        if (state_ == State::sending) {
            end_burst(TxReport::Kind::burst_ack, State::idle);
        }
        state_ = State::idle;
    }
    const std::size_t kept = radio_.air->lockstep() ? max_reports : uhd_queue_reports;
    while (reports_.size() > max_reports ||
           (reports_.size() > kept && reports_[kept].time_s <= arrival.now_s)) {
        reports_.pop_front();
    }
}

void TxControl::judge(const TxPacket& packet, const Arrival& arrival) {
    if (state_ == State::sending || state_ == State::dropping_burst) {
        return;  // A time inside a burst is ignored.
    }
    if (state_ == State::starved) {
        state_ = State::dropping_packet;
        return;
    }
    const double earliest_s = std::max(arrival.earliest_s, busy_s_);
    const double time_s = packet.time_s.value_or(earliest_s);
    if (time_s < earliest_s - time_tolerance_s) {
        report(TxReport::Kind::time_error, std::max(arrival.now_s, busy_s_));
        state_ = error_drops_burst_ ? State::dropping_burst : State::dropping_packet;
        return;
    }
    const double start_s = std::max(time_s, earliest_s);
    FaultPlan& faults = radio_.faults;
    const bool is_first = state_ == State::idle;
    if (start_s >= faults.unplug_s()) {
        state_ = State::dropping_burst;
    } else if (state_ == State::delayed ||
               (is_first && faults.late.take(start_s - faults.origin_s))) {
        busy_s_ = start_s + radio_.period_s(radio_.settings.tx);
        report(TxReport::Kind::time_error, busy_s_);
        state_ = error_drops_burst_ ? State::dropping_burst : State::delayed;
    } else {
        will_starve_ =
            will_starve_ || (is_first && faults.underflow.take(start_s - faults.origin_s));
        chain_.begin(start_s);
        state_ = State::sending;
    }
}

void TxControl::send(std::span<const Sample> samples) {
    const SampleGrid grid{.origin_s = chain_.end_s(), .period_s = chain_.period_s()};
    std::int64_t room = std::max<std::int64_t>(0, grid.index(radio_.faults.unplug_s()));
    if (will_starve_) {
        room = std::min(room, starve_after_samples - chain_.written());
    }
    chain_.write(samples.first(std::min(room, std::ssize(samples))));
    busy_s_ = chain_.end_s();
    if (room < std::ssize(samples)) {
        will_starve_ = false;
        end_burst(TxReport::Kind::underflow, State::dropping_burst);
    }
}

void TxControl::advance(double time_s) {
    if (state_ == State::sending && time_s > busy_s_ + time_tolerance_s) {
        const State after_packet = radio_.hardware.rfnoc ? State::idle : State::starved;
        end_burst(TxReport::Kind::underflow,
                  error_drops_burst_ ? State::dropping_burst : after_packet);
    }
}

void TxControl::end_burst(TxReport::Kind kind, State next) {
    chain_.finish();
    report(kind, busy_s_);
    state_ = next;
}

void TxControl::report(TxReport::Kind kind, double time_s) {
    if (time_s < radio_.faults.unplug_s() - time_tolerance_s) {
        reports_.push_back({kind, time_s});
    }
}

std::optional<TxReport> TxControl::take_report(double now_s) {
    if (reports_.empty() || reports_.front().time_s > now_s + time_tolerance_s) {
        return std::nullopt;
    }
    const TxReport oldest = reports_.front();
    reports_.pop_front();
    return oldest;
}

double TxControl::next_report_s() const noexcept {
    if (!reports_.empty()) {
        return reports_.front().time_s;
    }
    return state_ == State::sending ? busy_s_ + 2 * time_tolerance_s : never;
}

double TxControl::settled_s() const noexcept {
    return state_ == State::sending ? chain_.settled_s() : never;
}

std::int64_t TxControl::open_samples() const noexcept {
    return state_ == State::sending ? chain_.written() : 0;
}

}  // namespace gr::wpcn::emulator
