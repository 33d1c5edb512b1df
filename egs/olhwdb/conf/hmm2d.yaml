features:
  type: pen_directions
  cells: 10
  window: 3
  lda: 32

model:
  type: hmm2d
  rows: 5
  columns: 5
  gaussians: 4
  reach: 1.1
  bits: 16

training:
  iterations: 6
