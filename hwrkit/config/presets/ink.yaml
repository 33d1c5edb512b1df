# What `hwrkit train` uses for ink. It is drawn, so the order and direction of strokes do not matter.
extends: images.yaml
features:
  pen_width: 0.07
