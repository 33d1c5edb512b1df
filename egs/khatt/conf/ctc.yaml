# Trains in about 20 minutes, with PyTorch.
# The preset for Arabic lines. So few lines come round so often that stronger distortions pay.
extends: preset:arabic_lines
training:
  minutes: 20
  distortion: 1.7
