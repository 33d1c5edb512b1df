# Trains in about 5 minutes, with PyTorch.
# The preset for lines.
extends: preset:lines
training:
  minutes: 5
