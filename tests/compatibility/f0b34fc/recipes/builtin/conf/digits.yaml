# Trains in about 8 minutes, with PyTorch.
# The preset's network, without a language model: any digit may follow any other.
extends: preset:lines
features:
  height: 32

training:
  minutes: null
  epochs: 3

language:
  order: 0

search:
  use_lm: false
