# Trains in about 8 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 8
