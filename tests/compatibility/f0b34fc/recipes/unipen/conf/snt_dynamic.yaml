# The fastest: only the pen's directions, in few steps, so nothing is drawn.
extends: preset:ntuple
features:
  streams: dynamic
  dynamic_size: 15

model:
  spacings: [[3, 6]]

training:
  distort: {copies: 3}
