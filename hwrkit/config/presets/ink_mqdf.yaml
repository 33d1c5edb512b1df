# What `hwrkit train` uses for ink of hundreds of classes or more: pen directions, LDA and MQDF.
features:
  type: pen_directions
  lift: 0.35
  blur: 0.6
  lda: 160
  dfe_epochs: 1

model:
  type: mqdf

training:
  distort: {copies: 2, shuffle: 0.2, join: 0.1}
