#pragma once

#include <wpcn/calibration/power.h>

// Tones for a person at a power meter. Questions go to standard error, and answers come from
// standard input. A real radio sends nothing until the user confirms the wiring, or has `confirmed`
// it beforehand. Both throw InputError if the input ends, and Interrupted.
namespace gr::wpcn {

/// Sends one tone: on a real radio until Enter, and on a virtual one until its meter has a reading.
void hold_tone(MeteredTransmitter& transmitter, double amplitude, bool confirmed);

/// Holds each of `sweep_amplitudes` until its reading has been typed. An empty line ends it early.
[[nodiscard]] MeterTable prompt_sweep(MeteredTransmitter& transmitter, bool confirmed);

}  // namespace gr::wpcn
