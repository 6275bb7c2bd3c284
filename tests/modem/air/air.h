#pragma once

#include <wpcn/controller/random.h>
#include <wpcn/modem/transmitter.h>
#include <wpcn/modem/uplink_receiver.h>

#include <cstdint>
#include <span>
#include <vector>

// A channel for the modem's tests and benchmarks, which shares no code with the modem.
namespace gr::wpcn::testing {

/// How one burst reaches a receiver.
struct Arrival {
    /// The receiver's time, in samples, of the burst's first sample.
    double time = 0.0;
    double power = 1.0;
    double phase = 0.0;
    double cycles_per_sample = 0.0;
    /// How much faster the receiver's clock runs than the sender's.
    double clock_error_ppm = 0.0;
    /// Of a first-order process with a time constant of 200 samples.
    double phase_noise_degrees = 1.0;
};

class Air {
public:
    explicit Air(std::uint64_t seed) : random(seed) {}

    /// Starts a recording of `window` with white noise.
    void listen(SampleWindow window, double noise_power);
    void add(std::span<const Sample> burst, const Arrival& arrival);
    /// Ends the recording with IQ imbalance of -45 dB and 12-bit converters.
    std::span<const Sample> digitise();

    [[nodiscard]] double between(double low, double high) {
        return low + (high - low) * random.uniform();
    }
    [[nodiscard]] double any_phase();
    [[nodiscard]] std::vector<std::uint8_t> bytes(std::size_t count);

    Random random;

private:
    SampleWindow window_;
    std::vector<Sample> samples_;
};

/// One slot's control and data bursts, as the AP received them.
struct UplinkSlot {
    ControlMessage sent;
    std::vector<std::uint8_t> payload;
    double round_trip_samples = 0.0;
    double data_power = 0.0;
    std::vector<Sample> control_samples;
    std::vector<Sample> data_samples;
};

/// A WPD and an AP. Each slot has its own round trip, phases, clock error (up to 10 ppm) and
/// residual frequency (50 Hz rms at 1 MS/s).
class Uplink {
public:
    /// Some 23 dB above the converters' own noise.
    static constexpr double noise_power = 3e-5;
    static constexpr std::uint8_t link_id = 7;

    Uplink(const SlotLayout& slot, std::uint64_t seed);

    /// Sends data at `snr` (body energy over N0, for each symbol that fits in the body), after a
    /// control burst that is `control_gain` times as strong.
    UplinkSlot send(int step, double snr, double control_gain = 1.0);
    /// Whether such a slot's payload arrives. Throws if the CRC passes a wrong one.
    bool delivers(int step, double snr, double control_gain = 1.0);

    SlotLayout layout;
    Air air;
    Transmitter transmitter;
    UplinkReceiver receiver;
};

}  // namespace gr::wpcn::testing
