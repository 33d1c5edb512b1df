# Trains in about 2 minutes on two cores.
# A mix of four finite-context models. The first has the template that --studies finds on dev.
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

training:
  distort: {copies: 2, rotate: 5, elastic: 0.025}

fusion:
  members:
    - extends: fcm_area.yaml
      features: {deskew: false}
    - extends: fcm_area.yaml
      features: {clean: false, size: 16}
    - extends: fcm_area.yaml
      features: {threshold: 96}
      model: {mirror: both}
      training: {distort: {copies: 2}}
