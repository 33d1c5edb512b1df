# Trains in about 4 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 4
