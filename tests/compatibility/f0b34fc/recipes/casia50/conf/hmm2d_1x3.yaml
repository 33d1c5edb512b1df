extends: hmm2d_paper.yaml
model:
  rows: 1
  columns: 3
  reach: null
