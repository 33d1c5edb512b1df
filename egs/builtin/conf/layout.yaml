# Trains in about forty minutes, with PyTorch.
extends: preset:layout

training:
  minutes: null
  iterations: 12000
