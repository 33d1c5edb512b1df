# Trains in about 35 minutes, with PyTorch.
# The network of IAM's best system. run.sh adds the language model, from other text than these lines'.
extends: ../../iam/conf/best.yaml
training:
  minutes: null
  epochs: 3
  distortion: 1.6  # since the real lines recur within each epoch

language:
  order: 0
  word_order: 0

search:
  beam: 10
  max_active: 200
