id: wpcn_radio_sink
label: WPCN Radio Sink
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

inputs:
  - label: bursts
    domain: stream
    dtype: complex

outputs:
  - id: async_msgs
    domain: message

asserts:
  - ${ node.strip("'") in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.radio_sink(${testbed}, ${node})

documentation: |-
  The node's UHD: USRP Sink, real or virtual, set up by the testbed.

  In: bursts with full scale 1 that carry tx_time and packet_len tags. Connect async_msgs to the
  same node's Radio Monitor.

file_format: 1
