"""Train networks with PyTorch.

`network` has what `ctc` and `cnn` share, and `muon` their optimiser. `state` trains the network
that scores the states of a 2D-HMM. On a CPU, the layers of `ctc` run in `own_layers`.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
