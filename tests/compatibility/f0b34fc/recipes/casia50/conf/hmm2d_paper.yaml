# The 2D-HMM paper's best system: its front end, 7x7 states and its decoder.
features:
  type: gradients
  clean: false
  normalise: otsu
  size: 60
  margin_down: 10
  margin_across: 10
  window_height: 40
  window_width: 40
  shift_down: 5
  shift_across: 3
  cell: 10
  blur: 0.45
  pca: 50

model:
  type: hmm2d
  rows: 7
  columns: 7
  gaussians: 50
  variance_floor: 0.1
  decoder: paper
  reach: 2
  shortlist: null  # our first pass would flatter the paper's decoder

training:
  iterations: 40
