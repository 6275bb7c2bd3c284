id: wpcn_ap_receiver
label: WPCN AP Receiver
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
  - id: constellation
    domain: message
    optional: true

asserts:
  - ${ "ap" in testbed.nodes }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.ap_receiver(${testbed})

documentation: |-
  Decodes the WPD's control and data bursts at the access point.

  In: samples from the AP's Radio Source. Out: one item for each slot, for the Power Beacon.

  constellation: the symbols of every tenth data burst, as a PDU of complex numbers, for a QT GUI
  Constellation Sink of type Complex Message.

file_format: 1
