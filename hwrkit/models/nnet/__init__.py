"""Small convolutional networks. PyTorch trains them, and our own kernels run them.

`ctc_*` reads lines and `cnn_*` whole characters, both with the `ConvNetwork` of network.py.
`state_*` scores the states of a 2D-HMM. Its layers pool, and take grids of any width, so they have
a kernel of their own. Only the modules named `*_training`, and `muon`, import PyTorch.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
