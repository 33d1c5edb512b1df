extends: hmm2d_paper.yaml
model:
  rows: 1
  columns: 5
  reach: null
