# For comparison: one window a column, and five states in a row.
extends: hmm2d.yaml
features:
  window_height: 30
  shift_across: 1

model:
  rows: 1
