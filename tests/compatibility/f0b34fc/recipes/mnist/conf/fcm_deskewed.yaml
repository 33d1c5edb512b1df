# Deskewed, but not scaled.
extends: fcm_paper.yaml
features:
  size: 28
