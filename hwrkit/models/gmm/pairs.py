"""Coefficients in 16 bits, which take half the room and half the multiplications.

pairs       (Gaussians, 2 * dim): those of x and of x * x, side by side for each feature
units       (Gaussians,): what 1 stands for
constants   (Gaussians,)
"""

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays

# Gaussians and frames are both scaled to this Euclidean length, so their product fits 32 bits.
LENGTH = 32_767


def to_length(values: Array) -> tuple[Array, Array]:
    """Round each of the matrices `values` to 16 bits. Also returns what 1 stands for in it."""
    units = np.maximum(np.linalg.norm(values, axis=(1, 2)), 1e-20) / LENGTH
    return np.rint(values / units[:, None, None]).astype(np.int16, order="C"), units


def rounded(coefficients: Array) -> Arrays:
    values = coefficients[:, :-1].reshape(len(coefficients), 2, -1).swapaxes(1, 2)
    pairs, units = to_length(values)
    # A square's coefficient of 0 would mean an infinite variance.
    pairs[..., 1] -= (pairs[..., 1] == 0) & (values[..., 1] < 0)
    return {
        "pairs": pairs.reshape(len(pairs), -1),
        "units": units,
        "constants": coefficients[:, -1].copy(),
    }


def restored(pairs: Array, units: Array, constants: Array) -> Array:
    values = pairs * units[:, None]
    return np.column_stack([values[:, ::2], values[:, 1::2], constants])
