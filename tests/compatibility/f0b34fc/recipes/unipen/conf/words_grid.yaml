# Words, from the paper's 6x6 grid chain. The recipe adds the language model.
features:
  type: grid_exits

model:
  type: grid
