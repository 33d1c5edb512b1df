# Trains in about 3 minutes on two cores.
# The 2D-GMM-HMM, with 10x10 windows on 30x30 pixels and 5x5 states, and then MMI.
features:
  type: gradients
  size: 28
  margin_down: 1
  margin_across: 1
  window_height: 9
  window_width: 9
  shift_down: 3
  shift_across: 3
  cell: 3

model:
  type: hmm2d
  rows: 5
  columns: 5
  reach: 1.25
  gaussians: 96
  variance_floor: 0.4

training:
  iterations: 12
  discriminate: {epochs: 3}
