# Trains in about an hour on one core, with PyTorch.
# A wider and deeper network with gates, a larger character model, and a word bigram.
extends: ctc.yaml
model:
  layers:
    - {units: 96, width: 6, stride_across: 2}
    - {units: 96}
    - {units: 96, dilation: 2}
    - {units: 96}
    - {units: 192, width: 4, stride_across: 2}
    - {units: 192, gate: true}
    - {units: 192, dilation: 2}
    - {units: 192, gate: true}
    - {units: 192, dilation: 4}
    - {units: 192, gate: true}
    - {units: 192, dilation: 2}
    - {units: 192, gate: true}
    - {units: 192}

training:
  minutes: null
  epochs: 48
  batch: 6144
  distortion: 1.2
  dropout: 0.1

language:
  order: 9
  max_ngrams: 1600000
  word_order: 2

search:
  beam: 14
  max_active: 500
