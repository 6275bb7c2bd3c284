id: wpcn_power_beacon
label: WPCN Power Beacon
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
  - ${ "ap" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.power_beacon(${testbed})

documentation: |-
  Sends each slot's header and pilot with the acknowledgements, and the beacon until the WPD says
  stop. The power is the config's beacon.power_dbm, in dBm.

  In: slots from the AP Receiver. Out: timed bursts for the AP's Radio Sink.

file_format: 1
