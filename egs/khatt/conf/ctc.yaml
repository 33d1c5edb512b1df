# Trains in about 20 minutes, with PyTorch.
# The preset for Arabic lines.
extends: preset:arabic_lines
