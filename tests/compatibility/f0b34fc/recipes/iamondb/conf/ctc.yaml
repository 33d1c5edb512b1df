# Trains in about 7 minutes, with PyTorch.
# The preset for lines of ink.
extends: preset:ink_lines
training:
  minutes: 7
