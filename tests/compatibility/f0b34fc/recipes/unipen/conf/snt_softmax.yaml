# An n-tuple with tables by zone, compressed, and then tuned by softmax on distorted copies.
extends: preset:ntuple
model:
  compress: {mixtures: 1, rule: divergence, max_bytes: 270000}

training:
  held_out: 0.07
  refit_iterations: 3
  distort: {copies: 3, reverse: 0.03, reorder: 0.1}
  discriminate: {epochs: 8, rate: 2, scale: 0.01}
