# Trains in about 3 minutes on two cores, with PyTorch.
# A small CNN on 12x12 cells of gradient directions.
features:
  type: gradients
  keep_aspect: 0.3
  size: 44
  margin_down: 2
  margin_across: 2
  window_height: 4
  window_width: 4
  shift_down: 4
  shift_across: 4
  cell: 4
  pca: null

model:
  type: cnn
  layers:
    - {units: 32, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 32, height: 3}
    - {units: 64, width: 4, height: 4, stride_across: 2, stride_down: 2}
  hidden: 128
  dropout: 0.1
  batch: 256

training:
  held_out: 0.05
  refit_iterations: 1
  distort: {copies: 1, originals: false, rotate: 10, shear: 0.3, stretch: 0.15, elastic: 0.07}
  discriminate: {epochs: 20}
