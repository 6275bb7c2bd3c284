id: wpcn_radio_monitor
label: WPCN Radio Monitor
category: "[WPCN]"
flags: [python]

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
    optional: true
  - id: async_msgs
    domain: message

asserts:
  - ${ node.strip("'") in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.radio_monitor(${testbed}, ${node})

documentation: |-
  Books UHD's reports of late bursts and underflows against their slots, which keeps them out of
  the learner's reward. Each node needs one.

  async_msgs: from the same node's Radio Sink.

  bursts (optional): the stream that goes to the Radio Sink. With it, a run on a real clock
  records each turnaround, in microseconds.

file_format: 1
