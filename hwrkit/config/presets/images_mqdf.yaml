# What `hwrkit train` uses for images of hundreds of classes or more: gradients, LDA and MQDF.
features:
  type: gradients
  size: 56
  window_height: 64
  window_width: 64
  cell: 8
  pca: null
  lda: 160
  dfe_epochs: 1

model:
  type: mqdf
