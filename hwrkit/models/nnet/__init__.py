"""Small convolutional networks. PyTorch trains them, and our own kernels run them.

Only the modules named `*_training` import PyTorch. They fold the batch norms into the weights, so
a model file holds plain arrays.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
