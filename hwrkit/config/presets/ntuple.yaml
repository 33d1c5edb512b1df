# For ink, where speed matters most: 4-tuples of chain codes that know their place in a 3x3 grid.
features:
  type: chain_codes
  zones: 3
  keep_aspect: 0.5

model:
  type: ntuple
  length: 4
  spacings: [[6, 12], [4, 8, 12]]
