extends: hmm1d_1x5.yaml
model:
  columns: 3
