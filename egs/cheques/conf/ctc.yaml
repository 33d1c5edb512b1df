# Trains in 10 to 25 minutes on one core, with PyTorch.
# The network of builtin:digits, from scratch. So few amounts need strong distortions.
extends: ../../builtin/conf/digits.yaml
features:
  density: 9

training:
  epochs: 150
  batch: 3072
  distortion: 1.8
  dropout: 0.1
  learns_empty: false
  held_out: 0.05
