"""Small convolutional networks. PyTorch trains them, and our own kernels run them.

`state_*` is the network that scores the states of a 2D-HMM, and `ctc_*` the one for lines. Only
the modules named `*_training`, and `muon`, import PyTorch.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
