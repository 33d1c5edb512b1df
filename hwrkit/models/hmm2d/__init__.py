"""The 2D-GMM-HMM: a class is a grid of states, and an image a grid of windows.

Each window lies in one state, whose mixture scores it. Neighbouring windows lie in the same or the
next state, across and down, so the grid of states can stretch over the character. The best such
alignment is too costly to find exactly, and docs/hmm2d.md describes the two approximations. The
paper calls a window a block, and so do the kernels.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
