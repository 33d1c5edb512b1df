# Trains in about 7 minutes on two cores, with PyTorch.
# MNIST's small CNN on the drawn ink. Fewer writers call for stronger distortions, and a refit.
extends: ../../mnist/conf/hmm2d_dnn.yaml
features:
  pen_width: 0.07

training:
  refit_iterations: 2
  distort: {copies: 7, rotate: 12, shear: 0.35, stretch: 0.2, elastic: 0.08}
  discriminate: {epochs: 14}
