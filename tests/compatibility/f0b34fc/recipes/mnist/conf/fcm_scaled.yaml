# Scaled, but not deskewed.
extends: fcm_paper.yaml
features:
  deskew: false
