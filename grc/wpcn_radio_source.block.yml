id: wpcn_radio_source
label: WPCN Radio Source
category: "[WPCN]"
flags: [python, throttle]

parameters:
  - id: testbed
    label: Testbed
    dtype: raw
    default: testbed
  - id: node
    label: Node
    dtype: enum
    options: ["'ap'", "'wpd'"]
    option_labels: [AP, WPD]

outputs:
  - label: samples
    domain: stream
    dtype: complex

asserts:
  - ${ node.strip("'") in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.radio_source(${testbed}, ${node})

documentation: |-
  The node's UHD: USRP Source, real or virtual, with the frequency (Hz), sample rate (Hz) and gain
  (dB) that the testbed set from its config and read back.

  Out: samples with full scale 1, and rx_time tags. Connect them straight to the AP Receiver or
  the Channel Estimator, since a block in between would change the measured watts. Plots may
  branch off.

file_format: 1
