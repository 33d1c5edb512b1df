"""The 2D-DNN-HMM: a small network scores the states of a 2D-HMM."""

from hwrkit.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
