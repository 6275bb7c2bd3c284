id: wpcn_stop_decision
label: WPCN Stop Decision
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

asserts:
  - ${ "wpd" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.stop_decision(${testbed})

documentation: |-
  Adds the harvested energy (J) to the battery, and stops harvesting once the battery reaches the
  policy's threshold (J). The config's harvester and policy sections set it up.

  In: slots from the Channel Estimator. Out: slots for the Packet Selector.

file_format: 1
