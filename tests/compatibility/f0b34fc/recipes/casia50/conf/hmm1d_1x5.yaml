# The paper's 1D baseline: one window a column, and one row of states.
extends: hmm2d_1x5.yaml
features:
  window_height: 80

model:
  decoder: rows_columns  # on one row, this is plain Viterbi
