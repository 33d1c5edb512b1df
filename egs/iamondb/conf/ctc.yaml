# Trains in about 10 minutes, with PyTorch.
# The preset for lines of ink.
extends: preset:ink_lines
training:
  minutes: 10
