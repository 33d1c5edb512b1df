# Trains in about 6 minutes on two cores.
# hmm2d with half the Gaussians, trained on distorted copies too, and then by MMI.
extends: hmm2d.yaml
model:
  gaussians: 16

training:
  iterations: 7
  held_out: 0.05
  refit_iterations: 0
  distort: {copies: 1}
  discriminate: {epochs: 4}
