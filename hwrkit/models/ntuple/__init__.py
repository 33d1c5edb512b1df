"""The scanning n-tuple: a class is a table of how often each tuple of chain codes occurs.

A tuple is a few symbols at a fixed spacing, which slides along the sequence. The tables are large
and sparse, so they can be compressed into mixtures and a list of the entries that those miss.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
