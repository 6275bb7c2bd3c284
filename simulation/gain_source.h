#pragma once

#include <wpcn/controller/fading.h>

#include <cstdint>
#include <span>

namespace gr::wpcn {

/// The gains that a study plays on. Safe to share between threads.
class GainSource {
public:
    GainSource() = default;
    virtual ~GainSource() = default;
    GainSource(const GainSource&) = delete;
    GainSource& operator=(const GainSource&) = delete;

    /// The gains of whole frames, one after another, from `first_frame` on.
    virtual void fill(std::uint64_t seed, std::int64_t first_frame,
                      std::span<double> gains) const = 0;

    /// For measured gains, which no seed changes: the slots after which they repeat. Else 0.
    [[nodiscard]] virtual std::int64_t recorded_slots() const = 0;

    /// Slots over which a gain still tells something of the next ones: 0 if they are independent,
    /// and infinite if that is not known.
    [[nodiscard]] virtual double memory_slots() const = 0;

    /// The model's sequence, if the gains come from one.
    [[nodiscard]] virtual const FadingSequence* sequence() const { return nullptr; }
};

/// GainSource::memory_slots() of a model.
[[nodiscard]] double memory_slots(const ChannelModel& model) noexcept;

/// The gains of a channel model or a trace.
class ModelGains final : public GainSource {
public:
    ModelGains(const ChannelModel& model, int slots);

    void fill(std::uint64_t seed, std::int64_t first_frame, std::span<double> gains) const override;
    [[nodiscard]] std::int64_t recorded_slots() const override { return recorded_slots_; }
    [[nodiscard]] double memory_slots() const override { return memory_slots_; }
    [[nodiscard]] const FadingSequence* sequence() const override { return &sequence_; }

private:
    FadingSequence sequence_;
    std::int64_t recorded_slots_;
    double memory_slots_;
};

}  // namespace gr::wpcn
