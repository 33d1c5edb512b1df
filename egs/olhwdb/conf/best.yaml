# Trains in about 35 minutes on two cores, with PyTorch.
extends: preset:ink_cnn
training:
  discriminate: {epochs: 8}
