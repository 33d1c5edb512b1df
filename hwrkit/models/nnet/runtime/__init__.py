"""Run a trained network without PyTorch.

`network` is the stack of convolutions that lines and characters share. The layers of `grid_network`
pool, and take grids of any width, so they have a kernel of their own.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
