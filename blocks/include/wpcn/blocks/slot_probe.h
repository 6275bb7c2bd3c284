#pragma once

#include <gnuradio/block.h>

namespace gr::wpcn {

/// What the probe gives for a gain that is zero, or that a fault spoilt.
inline constexpr float no_gain_db = -150;

/// WpdSlot in, floats out, for plots: one for each slot of the frames. The outputs are the battery,
/// the threshold (0 in a slot that has none), the gain estimate in dB and the energy spent, with
/// energies in units of `energy_unit_j`.
[[nodiscard]] gr::block_sptr make_slot_probe(double energy_unit_j);

}  // namespace gr::wpcn
