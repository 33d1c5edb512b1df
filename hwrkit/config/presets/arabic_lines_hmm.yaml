# For lines in the Arabic script, without PyTorch. See arabic_lines.yaml.
extends: lines_hmm.yaml
features:
  density: 10
  deslant: 0
