# What `hwrkit train` uses for lines in the Arabic script. A letter has only about one upright stroke,
# and so needs more columns for each. The slant would be measured on the diagonals of the joins.
extends: lines.yaml
features:
  density: 13
  deslant: 0

# Deeper over the image than for Latin, and with gates. Chosen on KHATT, as is the training.
model:
  layers:
    - {units: 24, width: 6, height: 6, stride_across: 2, stride_down: 2}
    - {units: 48, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 48, height: 3}
    - {units: 80, height: 3, stride_down: 2}
    - {units: 80, height: 3}
    - {units: 80, height: 3}
    - {units: 144, width: 1}
    - {units: 144, gate: true}
    - {units: 144, dilation: 2}
    - {units: 144, gate: true}
    - {units: 144}

training:
  distortion: 1.2
  dropout: 0.125
