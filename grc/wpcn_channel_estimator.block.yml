id: wpcn_channel_estimator
label: WPCN Channel Estimator
category: "[WPCN]"
flags: [python]

parameters:
  - id: testbed
    label: Testbed
    dtype: raw
    default: testbed

inputs:
  - label: samples
    domain: stream
    dtype: complex

outputs:
  - label: slots
    domain: stream
    dtype: byte
    vlen: 256

asserts:
  - ${ "wpd" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.channel_estimator(${testbed})

documentation: |-
  Finds and tracks the AP's timing and frequency. Estimates each slot's power gain (linear, path
  loss included) and the beacon power received (W).

  In: samples from the WPD's Radio Source. Out: one item for each slot, for the Stop Decision.

file_format: 1
