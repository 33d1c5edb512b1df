"""The modified quadratic discriminant function (Kimura and others, 1987).

A class is one Gaussian. Its covariance keeps the few axes along which the class varies most, and
has one common variance in every other direction, which a hundred samples could not measure.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
