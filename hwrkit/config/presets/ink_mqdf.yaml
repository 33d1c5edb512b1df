# What `hwrkit train` uses for ink of hundreds of classes or more: pen directions, LDA and MQDF.
features:
  type: pen_directions
  blur: 0.6
  lda: 160
  dfe_epochs: 1

model:
  type: mqdf

training:
  distort: {copies: 2}
