# Trains in about 5 minutes on two cores, with PyTorch.
# A small CNN on 16x16 cells of gradient directions.
features:
  type: gradients
  keep_aspect: 0.3
  size: 44
  margin_down: 2
  margin_across: 2
  window_height: 3
  window_width: 3
  shift_down: 3
  shift_across: 3
  cell: 3
  pca: null

model:
  type: cnn
  layers:
    - {units: 48, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 48, height: 3}
    - {units: 96, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 96, height: 3}
  hidden: 128
  dropout: 0.2
  batch: 256

training:
  held_out: 0.05
  refit_iterations: 1
  distort: {copies: 1, originals: false, rotate: 10, shear: 0.3, stretch: 0.15, elastic: 0.07}
  discriminate: {epochs: 24}
