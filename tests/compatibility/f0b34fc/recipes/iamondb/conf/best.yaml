# Trains in about 8 minutes, with PyTorch.
# A wider and deeper network, a larger character model, and a word bigram.
extends: ctc.yaml
model:
  layers:
    - {units: 80, width: 6, stride_across: 2}
    - {units: 80}
    - {units: 80, dilation: 2}
    - {units: 176, width: 4, stride_across: 2}
    - {units: 176}
    - {units: 176, dilation: 2}
    - {units: 176, dilation: 4}
    - {units: 176, dilation: 2}
    - {units: 176}

training:
  minutes: 6

language:
  order: 9
  max_ngrams: 1600000
  word_order: 2

search:
  beam: 14
  max_active: 500
