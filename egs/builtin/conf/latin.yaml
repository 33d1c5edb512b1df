# Trains in two to five hours on two cores, with PyTorch.
# Deeper than IAM's best network, on higher lines, and with gates. run.sh adds the language models.
features:
  type: line_pixels
  height: 40
  density: 10
  erase_neighbours: true

model:
  type: ctc
  layers:
    - {units: 24, width: 6, height: 6, stride_across: 2, stride_down: 2}
    - {units: 48, width: 4, height: 4, stride_across: 2, stride_down: 2}
    - {units: 48, height: 3}
    - {units: 96, height: 3, stride_down: 2}
    - {units: 96, height: 3}
    - {units: 96, height: 3}
    - {units: 208, width: 1}
    - {units: 208, gate: true}
    - {units: 208, dilation: 2}
    - {units: 208, gate: true}
    - {units: 208, dilation: 4}
    - {units: 208, gate: true}
    - {units: 208, dilation: 2}
    - {units: 208}

training:
  epochs: 13
  batch: 6144
  distortion: 1.6
  learns_empty: true

language:
  order: 0

# On dev, a wider search takes several times as long, and makes no fewer errors.
search:
  beam: 7
  max_active: 100
