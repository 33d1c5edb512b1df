# The paper's template, on cleaned digits that are scaled by area to 14x14.
extends: fcm_paper.yaml
features:
  clean: true
  size: 14
  scaling: area
  threshold: 64
