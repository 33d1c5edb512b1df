# Trains in about 40 minutes, with PyTorch.
# The preset's network, without a language model: any digit may follow any other.
extends: preset:lines
features:
  height: 32
  erase_lone_border: true

training:
  minutes: null
  epochs: 6
  learns_empty: true

language:
  order: 0

search:
  use_lm: false
