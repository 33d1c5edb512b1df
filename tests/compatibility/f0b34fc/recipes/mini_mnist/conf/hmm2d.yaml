# The 2D-GMM-HMM, with few Gaussians for 4,000 digits.
extends: ../../mnist/conf/hmm2d.yaml
model:
  gaussians: 8

training:
  iterations: 5
  discriminate: {epochs: 0}
