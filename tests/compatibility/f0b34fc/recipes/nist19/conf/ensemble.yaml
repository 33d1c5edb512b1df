# Each block trains a model for ten iterations, which is then averaged with the one before.
extends: batch.yaml
model:
  learner: ensemble

training:
  iterations: 11  # on the first block: the equal alignment, and ten of Baum-Welch
  stop_on_dev: false
  block: 1000
