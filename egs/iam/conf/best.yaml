# Trains in half an hour to an hour and a half, with PyTorch.
# run.sh starts it from builtin:latin, which has seen no line of IAM.
# Beside that model's English, it has a larger character model and a word bigram.
extends: ../../builtin/conf/latin.yaml
training:
  epochs: 40
  learns_empty: false

language:
  order: 9
  max_ngrams: 1600000
  word_order: 2

search:
  beam: 14
  max_active: 500
