id: wpcn_packet_selector
label: WPCN Packet Selector
category: "[WPCN]"
flags: [python]

parameters:
  - id: testbed
    label: Testbed
    dtype: raw
    default: testbed

inputs:
  - label: slots
    domain: stream
    dtype: byte
    vlen: 256

outputs:
  - label: slots
    domain: stream
    dtype: byte
    vlen: 256
  - id: beliefs
    domain: message
    optional: true

asserts:
  - ${ "wpd" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.packet_selector(${testbed})

documentation: |-
  Picks each frame's packet and learns from the acknowledgements. In each transmit slot it picks
  the energy (J) and the modem step. The config's sensing and policy sections set it up.

  In: slots from the Stop Decision. Out: slots for the Power Scaler, and for a Slot Probe.

  beliefs: once a frame, a PDU of floats with each packet's estimated chance of delivery, from 0
  to 1. It is silent without a learner.

file_format: 1
