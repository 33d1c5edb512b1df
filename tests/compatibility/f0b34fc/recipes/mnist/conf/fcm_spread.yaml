# A template that surrounds the pixel and skips every second one, so it sees a whole stroke at 28x28.
extends: fcm_area.yaml
features:
  size: 28

model:
  alpha: 0.2
  template: |
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . X . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
    . . . . . . . . .
    x . x . x . x . x
