# The paper's finite-context model, with area scaling and less smoothing for 4,000 digits.
extends: ../../mnist/conf/fcm_paper.yaml
features:
  scaling: area
  threshold: 64

model:
  alpha: 0.2
