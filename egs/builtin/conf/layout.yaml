# Trains in half an hour to an hour, with PyTorch.
extends: preset:layout

training:
  minutes: null
  iterations: 10000
