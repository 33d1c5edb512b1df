"""A batch norm and a ReLU for training, in two passes over the values each way.

Values are float32 (positions, units), with the units in whole vectors. `inside` has a 0 for each
position between lines, whose output is 0, and a 1 for the others.
"""

import numpy as np

from hwrkit.kernels.simd cimport LANES, lanes_where_positive, load, splat, store, vec, vmax


cdef enum:
    BLOCK = 64  # positions that are summed in float32, before their sums are added in float64


def moments(const float[:, ::1] sums):
    """Compute each unit's mean and variance."""
    check(sums, sums, sums.shape[0], sums.shape[1])
    totals = np.zeros(((sums.shape[0] + BLOCK - 1) // BLOCK, 2, sums.shape[1]), np.float32)
    cdef float[:, :, ::1] blocks = totals
    cdef Py_ssize_t position, vector, unit
    cdef vec value
    with nogil:
        for position in range(sums.shape[0]):
            for vector in range(sums.shape[1] // LANES):
                unit = vector * LANES
                value = load(&sums[position, unit])
                add(&blocks[position // BLOCK, 0, unit], value)
                add(&blocks[position // BLOCK, 1, unit], value * value)
    mean, square = totals.sum(axis=0, dtype=float) / sums.shape[0]
    return mean.astype(np.float32), np.maximum(square - mean * mean, 0).astype(np.float32)


def activate(
    const float[:, ::1] sums, const float[::1] factor, const float[::1] offset,
    const float[::1] inside, const float[:, ::1] residual,
):
    """Compute max(factor * sums + offset, 0) * inside, plus the `residual` unless that is None."""
    cdef bint has_residual = residual is not None
    check(sums, residual if has_residual else sums, len(inside), min(len(factor), len(offset)))
    result = np.empty((sums.shape[0], sums.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t position, vector, unit
    cdef vec value
    with nogil:
        for position in range(sums.shape[0]):
            for vector in range(sums.shape[1] // LANES):
                unit = vector * LANES
                value = load(&factor[unit]) * load(&sums[position, unit]) + load(&offset[unit])
                value = vmax(value, splat(0)) * splat(inside[position])
                if has_residual:
                    value = value + load(&residual[position, unit])
                store(&out[position, unit], value)
    return result


def backward(
    const float[:, ::1] gradient, const float[:, ::1] sums, const float[::1] factor,
    const float[::1] offset, const float[::1] inside, mean, deviation,
):
    """From the gradient of `activate`, compute those of the sums, the gain and the bias."""
    check(sums, gradient, len(inside), min(len(factor), len(offset)))
    cdef Py_ssize_t positions = sums.shape[0], units = sums.shape[1], position, vector, unit
    totals = np.zeros(((positions + BLOCK - 1) // BLOCK, 2, units), np.float32)
    result = np.empty((positions, units), np.float32)
    cdef float[:, :, ::1] blocks = totals
    cdef float[:, ::1] out = result
    cdef vec value, passed
    with nogil:
        for position in range(positions):
            for vector in range(units // LANES):
                unit = vector * LANES
                value = load(&sums[position, unit])
                passed = lanes_where_positive(
                    load(&factor[unit]) * value + load(&offset[unit]),
                    load(&gradient[position, unit]) * splat(inside[position]),
                )
                store(&out[position, unit], passed)
                add(&blocks[position // BLOCK, 0, unit], passed)
                add(&blocks[position // BLOCK, 1, unit], passed * value)
    of_bias, weighted = totals.sum(axis=0, dtype=float)
    of_gain = (weighted - mean * of_bias) / deviation
    # The mean and the variance depend on every sum, which adds a straight line in the sums.
    tilt = -of_gain / (deviation * positions)
    cdef float[::1] slope = tilt.astype(np.float32)
    cdef float[::1] level = (-of_bias / positions - tilt * mean).astype(np.float32)
    with nogil:
        for position in range(positions):
            for vector in range(units // LANES):
                unit = vector * LANES
                value = load(&slope[unit]) * load(&sums[position, unit]) + load(&level[unit])
                value = value + load(&out[position, unit])
                store(&out[position, unit], load(&factor[unit]) * value)
    return result, of_gain.astype(np.float32), of_bias.astype(np.float32)


cdef check(
    const float[:, ::1] sums, const float[:, ::1] other, Py_ssize_t positions, Py_ssize_t units
):
    fits = sums.shape[0] == other.shape[0] == positions and sums.shape[1] == other.shape[1] == units
    if not fits or not positions or units % LANES:
        raise ValueError("the arrays do not fit each other")


cdef inline void add(float* total, vec value) noexcept nogil:
    store(total, load(total) + value)
