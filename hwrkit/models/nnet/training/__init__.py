"""Train networks with PyTorch.

`network` has what `ctc` and `cnn` share, and `muon` their optimiser. `state` trains the network
that scores the states of a 2D-HMM.
"""
