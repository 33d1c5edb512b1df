# Trains in about 8 minutes on two cores, with PyTorch.
# The n-tuple, which asks a small CNN when it is unsure. For ten classes, under 500 kB.
extends: snt_softmax.yaml
fusion:
  cascade: 0.99
  members:
    - extends: hmm2d_dnn.yaml
