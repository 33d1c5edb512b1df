"""The few filters that every page needs.

scipy.ndimage has them too, and serves the rarer paths. But importing it takes longer than loading a
model and reading a line. Beyond the edge, values are as np.pad's `mode` makes them.
"""

import math
from typing import Literal

import numpy as np

from hwrkit.kernels._filters import correlate
from hwrkit.kernels.arrays import Array

Mode = Literal["constant", "edge", "symmetric"]


def quantile(values: Array, share: float) -> float:
    """Compute a quantile as np.quantile does, which would import NumPy's masked arrays."""
    place = share * (values.size - 1)
    around = [math.floor(place), math.ceil(place)]
    if values.dtype == np.uint8:  # counting is far faster than selecting
        totals = np.bincount(values.ravel()).cumsum()
        low, high = totals.searchsorted(around, "right").tolist()
    else:
        low, high = np.partition(values, around, axis=None)[around].tolist()
    return float(low + (high - low) * (place - around[0]))


def gaussian(
    values: Array,
    deviation: float,
    axis: int = 0,
    mode: Mode = "symmetric",
    order: int = 0,
    reach: float = 4,
) -> Array:
    """Smooth values with a Gaussian, or take their first or second derivative too. Returns float32.

    The filter ends at `reach` deviations.
    """
    radius = int(reach * deviation + 0.5)
    x = np.arange(-radius, radius + 1) / deviation
    weights = np.exp(-x * x / 2)
    weights *= (1, x, x * x - 1)[order] / (weights.sum() * deviation**order)
    return _weighted(values, weights, axis, mode)


def box_mean(values: Array, size: int, mode: Mode = "symmetric") -> Array:
    """Average over an odd `size` along each axis. Returns float32."""
    for axis in range(values.ndim):
        values = _weighted(values, np.full(size, 1 / size), axis, mode)
    return values


def running(
    extreme: np.ufunc, values: Array, size: int, axis: int, mode: Mode = "constant"
) -> Array:
    """Take the minimum or maximum over a centred window, by doubling, which NumPy vectorises."""
    result = _padded(values, size, axis, mode).swapaxes(0, axis)
    covered = 1
    while covered < size:
        step = min(covered, size - covered)
        result = extreme(result[step:], result[:-step])
        covered = covered + step
    return result.swapaxes(0, axis)


def _weighted(values: Array, weights: Array, axis: int, mode: Mode) -> Array:
    padded = _padded(values.astype(np.float32, copy=False), len(weights), axis, mode)
    sums = correlate(padded.ravel(), weights, math.prod(padded.shape[axis + 1 :]))
    return sums.reshape(padded.shape)[*map(slice, values.shape)]


def _padded(values: Array, size: int, axis: int, mode: Mode) -> Array:
    margins = [(0, 0)] * values.ndim
    margins[axis] = size // 2, (size - 1) // 2
    return np.pad(values, margins, mode)
