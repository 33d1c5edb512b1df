extends: hmm2d_paper.yaml
model:
  rows: 3
  columns: 3
  reach: null
