# Trains in about 40 minutes on two cores, with PyTorch.
# A CNN that sees where the pen went in each direction.
extends: preset:ink_cnn
training:
  discriminate: {epochs: 8}
