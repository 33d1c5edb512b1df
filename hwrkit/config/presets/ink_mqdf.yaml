# What `hwrkit train` uses for ink of hundreds of classes or more: pen directions, LDA and MQDF.
features:
  type: pen_directions
  lda: 160

model:
  type: mqdf
