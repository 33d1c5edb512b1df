# fcm_spread with a square template, and a higher threshold.
extends: fcm_area.yaml
features:
  size: 28
  threshold: 96

model:
  template: |
    x . x . x . x . x . x . x
    . . . . . . . . . . . . .
    x . x . x . x . x . x . x
    . . . . . . . . . . . . .
    x . x . x . x . x . x . x
    . . . . . . . . . . . . .
    x . x . x . X . x . x . x
    . . . . . . . . . . . . .
    x . x . x . x . x . x . x
    . . . . . . . . . . . . .
    x . x . x . x . x . x . x
    . . . . . . . . . . . . .
    x . x . x . x . x . x . x
