# The final system of the finite-context paper, with the template of its figure 4.17.
features:
  type: pixels
  clean: false
  deskew: true
  size: 16
  scaling: nearest
  threshold: 49

model:
  type: fcm
  alpha: 0.5
  template: |
    x x x x . x x
    x . x x x . x
    x . . x x x .
    x . x . x . x
    x x . x . x x
    x . x . x . x
    . x x x . x X
