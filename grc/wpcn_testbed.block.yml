id: wpcn_testbed
label: WPCN Testbed
category: "[WPCN]"
flags: [show_id, python]

parameters:
  - id: config
    label: Config
    dtype: file_open
    default: wpcn.example("loopback.yaml")
  - id: overrides
    label: Overrides
    dtype: raw
    default: "{}"
  - id: role
    label: Nodes
    dtype: enum
    options: [None, "'ap'", "'wpd'"]
    option_labels: [Both, AP, WPD]
    option_attributes:
      node: ["", ap, wpd]
  - id: out
    label: Run Folder
    dtype: string
    default: ""

# While the flowgraph is edited, the config is checked and no radio is opened.
value: ${ wpcn.Setup(config, overrides, role=role.node or None) }

templates:
  imports: from gnuradio import wpcn
  var_make: |-
    self.${id} = ${id} = wpcn.Testbed(self, ${config}, ${overrides}, role=${role}, out=${out})

documentation: |-
  Opens the radios of a config file, as `wpcn run` does, and writes the same run folder. The other
  WPCN blocks name it in their Testbed field, so give it the ID testbed. The flowgraph stops after
  the config's last frame.

  Config: the experiment's YAML file. A relative path starts at the working directory.

  Overrides: keys to change, such as {"frames": 5000, "policy.name": "staircase"}. Keys carry
  their unit.

  Nodes: both in this flowgraph, or one, with the other on another host.

  Run Folder: a new folder; empty for runs/<date-time>-<name>.

  Other blocks' fields may use testbed.slots, testbed.slot_period_s (seconds) and
  testbed.packet_count.

file_format: 1
