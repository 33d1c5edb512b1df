# Trains in about 9 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 9
