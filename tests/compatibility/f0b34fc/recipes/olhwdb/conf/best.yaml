# Trains in about 60 minutes on two cores, with PyTorch.
# Two CNNs, which make different mistakes: one sees the character, and one follows the pen.
extends: cnn_maps.yaml
fusion:
  members:
    - extends: cnn_steps.yaml
