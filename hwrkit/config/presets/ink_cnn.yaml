# For ink of thousands of classes, where errors matter most: a CNN on maps of the pen's directions.
# It trains with PyTorch. Some copies have their strokes shuffled or joined, so neither matters much.
features:
  type: pen_directions
  cells: 16
  blur: null
  window: 1
  lifts_apart: true

model:
  type: cnn

training:
  held_out: 0.05
  refit_iterations: 0
  distort: {copies: 1, originals: false, reorder: 0.03, reverse: 0.02, shuffle: 0.15, join: 0.1}
