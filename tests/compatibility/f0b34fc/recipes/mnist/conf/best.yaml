# Trains in about 7 minutes on two cores, with PyTorch.
# A small CNN, which asks the 2D-GMM-HMM when it is unsure.
extends: hmm2d_dnn.yaml
fusion:
  cascade: 0.999
  members:
    - extends: hmm2d.yaml
