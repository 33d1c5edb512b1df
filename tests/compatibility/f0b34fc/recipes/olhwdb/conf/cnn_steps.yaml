# Trains in about 20 minutes on two cores, with PyTorch.
# A CNN that follows the pen from its first stroke to its last.
features:
  type: pen_steps

model:
  type: cnn
  layers:
    - {units: 64, width: 6, stride_across: 2}
    - {units: 64}
    - {units: 112, width: 4, stride_across: 2}
    - {units: 112}
    - {units: 160, width: 4, stride_across: 2}
    - {units: 160}
    - {units: 160, width: 4, stride_across: 2}
  hidden: 256

training:
  held_out: 0.05
  refit_iterations: 0
  distort:
    {copies: 1, originals: false, rotate: 12, shear: 0.3, elastic: 0.07, reorder: 0.03, shuffle: 0.05, join: 0.15}
  discriminate: {epochs: 7}
