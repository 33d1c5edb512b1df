# Trains in about 7 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 7
