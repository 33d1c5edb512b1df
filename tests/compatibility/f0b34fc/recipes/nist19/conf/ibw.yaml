# Incremental Baum-Welch: the model changes after every sequence.
extends: ensemble.yaml
model:
  learner: ibw
