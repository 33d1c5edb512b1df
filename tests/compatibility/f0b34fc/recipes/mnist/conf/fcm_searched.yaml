# fcm_area with the template that --studies finds on dev.
extends: fcm_area.yaml
model:
  template: |
    . x x x . x x
    x x . x x x .
    x x . x x x .
    x . x . x . x
    x x x x . x x
    x x x x . . .
    . x x x x x X
