# Trains in about 5 minutes on two cores, with PyTorch.
# A small CNN on 8x8 windows. With `reach: 0.5` the 3x3 states are fixed zones, and nothing is searched.
features:
  type: gradients
  size: 28
  margin_down: 2
  margin_across: 2
  window_height: 4
  window_width: 4
  shift_down: 4
  shift_across: 4
  cell: 2
  pca: 24

model:
  type: hmm2d_dnn
  rows: 3
  columns: 3
  reach: 0.5
  gaussians: 1
  bits: 16
  exchanges: 0
  shortlist: null
  outline: 25
  layers: [{units: 48}, {units: 64}, {units: 64}]

training:
  iterations: 1
  refit_iterations: 0
  distort: {copies: 3, rotate: 10}
  discriminate: {epochs: 4, scale: 0.06, margin: 0}
