# The paper's best compression, at the paper's size: six mixtures, a discrepancy table, and one byte
# a value. We choose the discrepancies by divergence, which loses less than its absolute difference.
extends: snt_paper.yaml
model:
  compress:
    mixtures: 6
    rule: divergence
    threshold: 2.15e-5
