# Trains in about 20 minutes on one core, with PyTorch.
# A small CNN. When it is unsure, it asks a larger one too.
extends: cnn.yaml
fusion:
  cascade: 0.8 # the lowest in the training's log that costs no error on dev
  members:
    - extends: hmm2d_dnn.yaml
      features: {size: 44, margin_down: 4, margin_across: 4, keep_aspect: 0.3}
      model:
        layers: [{units: 64, pool: 2}, {units: 96}, {units: 96}, {units: 128}]
        lead: null
      training:
        distort: {copies: 5, shear: 0.3, stretch: 0.15, elastic: 0.07}
        discriminate: {epochs: 5}
