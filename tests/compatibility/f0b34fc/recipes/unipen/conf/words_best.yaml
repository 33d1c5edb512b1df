# Trains in about 2 minutes on two cores.
# words_snt, trained on distorted copies and by softmax. The recipe adds the language model.
extends: words_snt.yaml
training:
  distort: {copies: 2, reverse: 0.03, reorder: 0.1}
  discriminate: {epochs: 3, scale: 0.01}
