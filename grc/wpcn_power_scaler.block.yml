id: wpcn_power_scaler
label: WPCN Power Scaler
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
  - label: bursts
    domain: stream
    dtype: complex

asserts:
  - ${ "wpd" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.power_scaler(${testbed})

documentation: |-
  Builds the control burst at the WPD's peak power (radio.wpd.peak_power_dbm, in dBm), and the
  data burst with exactly the energy (J) that the policy spent.

  In: slots from the Packet Selector. Out: timed bursts for the WPD's Radio Sink.

file_format: 1
