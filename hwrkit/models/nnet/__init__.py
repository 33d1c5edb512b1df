"""Small convolutional networks. PyTorch trains them, and our own kernels run them.

`ctc_scorer` reads lines, `cnn_scorer` whole characters, and `state_scorer` scores the states of a
2D-HMM. `runtime/` has their layers and kernels. Only `training/` imports PyTorch.
"""
