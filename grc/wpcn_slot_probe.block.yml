id: wpcn_slot_probe
label: WPCN Slot Probe
category: "[WPCN]"
flags: [python]

parameters:
  - id: energy_unit_j
    label: Energy Unit (J)
    dtype: real
    default: 1e-12

inputs:
  - label: slots
    domain: stream
    dtype: byte
    vlen: 256

outputs:
  - label: battery
    domain: stream
    dtype: float
  - label: threshold
    domain: stream
    dtype: float
  - label: gain_db
    domain: stream
    dtype: float
  - label: spent
    domain: stream
    dtype: float
    optional: true

asserts:
  - ${ energy_unit_j > 0 }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.slot_probe(${energy_unit_j})

documentation: |-
  Turns the WPD's slots into float streams for plots, with one value for each slot of the frames.
  Branch it off the Packet Selector's output. Send an output that you do not need to a Null Sink.

  Energy Unit (J): battery, threshold and spent are given in this unit; 1e-12 gives picojoules.

  battery: at the start of the slot.

  threshold: the battery at which the WPD stops; 0 after the stop, and in a slot where it would
  never stop.

  gain_db: the estimated power gain in dB, path loss included; -150 if it is zero or a fault
  spoilt it.

  spent: on the slot's data burst.

file_format: 1
