# Trains in about 2 minutes on two cores.
# A mix of three finite-context models, which differ in template, size and front end.
extends: fcm_spread.yaml
model: {min_count: 3}
fusion:
  members:
    - extends: fcm_square.yaml
      model: {min_count: 3}
    - extends: fcm_square.yaml
      features: {deskew: false, size: 24, threshold: 64}
      model: {min_count: 3}
