# Ours: shorter tuples that know their place in a 4x4 grid, on ink that is widened a little.
extends: preset:ntuple
features:
  zones: 4
