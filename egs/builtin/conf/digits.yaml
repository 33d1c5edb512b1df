# Trains in about 75 minutes on one core, with PyTorch.
# Deeper over the image than the preset's network. No language model: any digit may follow any other.
extends: preset:lines
features:
  height: 32
  erase_lone_border: true

model:
  layers:
    - {units: 24, width: 6, height: 6, stride_across: 2, stride_down: 2}
    - {units: 48, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 48, height: 3}
    - {units: 48, height: 3}
    - {units: 96, height: 3, stride_down: 2}
    - {units: 96, height: 3}
    - {units: 96, height: 3}
    - {units: 128, width: 1}
    - {units: 128, gate: true}
    - {units: 128, dilation: 2}
    - {units: 128, gate: true}
    - {units: 128}

training:
  minutes: null
  epochs: 10
  batch: 6144
  learns_empty: true

language:
  order: 0

search:
  use_lm: false
