# Trains in about 8 minutes on two cores, with PyTorch.
# A small CNN. When it is unsure, it asks the 2D-GMM-HMM too.
extends: cnn.yaml
fusion:
  cascade: 0.9
  members:
    - extends: hmm2d.yaml
