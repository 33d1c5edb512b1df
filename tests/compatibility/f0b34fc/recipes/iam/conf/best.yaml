# Trains in about 45 minutes, with PyTorch.
# A deeper network, a larger character model, and a word bigram.
extends: ctc.yaml
features:
  height: 32
  density: 8.5

model:
  layers:
    - {units: 24, width: 6, height: 6, stride_across: 2, stride_down: 2}
    - {units: 48, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 48, height: 3}
    - {units: 96, height: 3, stride_down: 2}
    - {units: 96, height: 3}
    - {units: 176, width: 1}
    - {units: 176}
    - {units: 176, dilation: 2}
    - {units: 176, dilation: 4}
    - {units: 176}

training:
  minutes: 45

language:
  order: 9
  max_ngrams: 1600000
  word_order: 2

search:
  beam: 14
  max_active: 500
