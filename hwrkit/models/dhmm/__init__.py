"""Discrete HMMs: a class has a left-to-right HMM for each stream of symbols.

The parameters are the expected counts of Baum-Welch. Counts add up, which lets these models learn
block by block, without the old data.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
