# Trains in about 4 minutes on two cores, with PyTorch.
# A small CNN on 12x12 windows, which its first layer pools to 6x6. With `reach: 0.5` the 3x3 states
# are fixed zones, and nothing is searched.
features:
  type: gradients
  keep_aspect: 0
  size: 48
  margin_down: 2
  margin_across: 2
  window_height: 8
  window_width: 8
  shift_down: 4
  shift_across: 4
  cell: 4
  pca: 24

model:
  type: hmm2d_dnn
  rows: 3
  columns: 3
  reach: 0.5
  gaussians: 1
  bits: 16
  exchanges: 0
  lead: 30
  layers: [{units: 32, pool: 2}, {units: 64}, {units: 64}]

training:
  iterations: 1
  held_out: 0.05
  refit_iterations: 0
  distort: {copies: 3, rotate: 10, shear: 0.25, elastic: 0.06}
  discriminate: {epochs: 6, scale: 0.1, margin: 0}
