# Neither deskewed nor scaled.
extends: fcm_paper.yaml
features:
  deskew: false
  size: 28
