# Trains in about 4 minutes on two cores.
# The 2D-GMM-HMM, on 8x8 windows of pen directions.
features:
  type: pen_directions
  cells: 11
  window: 4
  lda: 44

model:
  type: hmm2d
  rows: 6
  columns: 6
  gaussians: 4
  variance_floor: 0.15
  reach: 1.1
  bits: 16
  beam: 25

training:
  iterations: 4
  # One copy in place of the sample keeps the features off the disk, and costs no more time.
  distort: {copies: 1, originals: false, rotate: 4, shear: 0.1, stretch: 0.05, elastic: 0.02}
