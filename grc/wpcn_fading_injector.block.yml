id: wpcn_fading_injector
label: WPCN Fading Injector
category: "[WPCN]"
flags: [python]

parameters:
  - id: testbed
    label: Testbed
    dtype: raw
    default: testbed

inputs:
  - label: bursts
    domain: stream
    dtype: complex

outputs:
  - label: bursts
    domain: stream
    dtype: complex

asserts:
  - ${ len(testbed.nodes) > 0 }

templates:
  imports: from gnuradio import wpcn
  make: wpcn.fading_injector(${testbed})

documentation: |-
  For a bench on a cable or a static link. If the config has channel.inject: true, it scales each
  slot's bursts by the square root of the slot's power gain, and each node needs one just before
  its Radio Sink.

  With any other config it copies its input. Bypass it then, to save a thread's wake-up in the
  turnaround.

file_format: 1
