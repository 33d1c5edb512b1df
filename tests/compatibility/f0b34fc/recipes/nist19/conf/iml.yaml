# Incremental ML: one E step on each block, added to the counts so far.
extends: ensemble.yaml
model:
  learner: iml
  floor: 1.0e-4
