# Ours: grey values, moment normalisation, small windows, and rows and columns.
extends: preset:images
features:
  keep_aspect: 0

model:
  bits: 16
  lead: 200

training:
  iterations: 14
