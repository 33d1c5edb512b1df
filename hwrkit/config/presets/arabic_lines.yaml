# What `hwrkit train` uses for lines in the Arabic script. A letter has only about one upright stroke,
# and so needs more columns for each. The slant would be measured on the diagonals of the joins.
extends: lines.yaml
features:
  density: 13
  deslant: 0
