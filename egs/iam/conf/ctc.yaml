# Trains in about 12 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 12
