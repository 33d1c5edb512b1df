"""One layer of a network for lines, as a matrix product over a few positions at a time.

Weights and values are rounded to 16-bit integers, of which a vector multiplies twice as many.
"""

import numpy as np

from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import aligned_zeros

cimport cython
from libc.math cimport fabsf, rintf
from libc.stdint cimport int16_t
from libc.string cimport memcpy, memset

from hwrkit.kernels.product cimport STRIP, Product, multiply_pairs
from hwrkit.kernels.simd cimport LANES, load, splat, store, vec, vmax


cdef enum:
    CHUNK = 48  # positions, whose patches stay in cache while the weights pass

cdef float CEILING = MAX_VALUE
# The largest rounded value, and the sum of a unit's rounded weights: their product fits 32 bits.
cdef float VALUE_RANGE = 8191, WEIGHT_SUM = 240_000


@cython.final
cdef class LineConvolution:
    """Values are (columns, rows, channels), so each column of a patch is one run of memory.

    `weights` is (width * height * channels, units), in that order.
    """

    cdef Py_ssize_t rows, channels, units, rows_out, height, width, depth, dilation
    cdef Py_ssize_t stride_down, stride_across, padding_down, padding_across
    cdef bint is_residual
    cdef float floor
    cdef const float[:, :, ::1] strips  # (units / STRIP, depth / 2, STRIP), of pairs
    cdef const float[::1] steps, bias  # a step is what 1 stands for in a unit's weights

    def __init__(self, shape, weights, bias, bint rectifies):
        self.rows, self.channels, self.units = shape.rows, shape.channels, shape.units
        self.height, self.width = shape.size
        self.stride_down, self.stride_across = shape.stride
        self.padding_down, self.padding_across = shape.padding
        self.rows_out, self.dilation = shape.rows_out, shape.dilation
        self.is_residual = rectifies and shape.is_residual
        self.floor = 0 if rectifies else -CEILING
        self.depth = self.width * self.height * self.channels
        if weights.shape != (self.depth, self.units) or bias.shape != (self.units,):
            raise ValueError("the weights do not fit the layer")
        count = (self.units + STRIP - 1) // STRIP
        sizes = abs(weights)
        steps = np.maximum(sizes.sum(axis=0) / WEIGHT_SUM, sizes.max(axis=0) / 32767) + 1e-30
        margins = [(0, count * STRIP - self.units), (0, self.depth % 2)]
        whole = np.pad(np.rint(weights / steps).T, margins).astype(np.int16, order="C")
        strips = aligned_zeros((count, whole.shape[1] // 2, STRIP), np.float32)
        strips.view(np.int32)[:] = whole.view(np.int32).reshape(count, STRIP, -1).swapaxes(1, 2)
        self.steps = steps.astype(np.float32)
        self.strips = strips
        self.bias = bias.astype(np.float32)

    def apply(self, const float[:, :, ::1] values):
        """The next layer's values. The columns are a multiple of the stride."""
        if (
            (values.shape[1], values.shape[2]) != (self.rows, self.channels)
            or not values.shape[0] or values.shape[0] % self.stride_across
        ):
            raise ValueError("the values do not fit the layer")
        cdef Py_ssize_t columns = values.shape[0] // self.stride_across
        result = np.empty((columns, self.rows_out, self.units), np.float32)
        cdef float[:, :, ::1] out = result
        cdef Py_ssize_t pairs = self.strips.shape[1]
        cdef Py_ssize_t size = values.shape[0] * self.rows * self.channels
        cdef int16_t[::1] rounded = np.empty(size + 2 * CHUNK * pairs + 2, np.int16)
        cdef int16_t* patches = &rounded[size + size % 2]
        cdef float step
        cdef float[:, ::1] sums = np.empty((CHUNK, self.strips.shape[0] * STRIP), np.float32)
        cdef Py_ssize_t positions = columns * self.rows_out, first = 0, count, i
        with nogil:
            step = round_values(&values[0, 0, 0], size, &rounded[0])
            while first < positions:
                count = min(CHUNK, positions - first)
                for i in range(count):
                    self.gather(&rounded[0], values.shape[0], first + i, patches + 2 * pairs * i)
                for i in range(self.strips.shape[0]):
                    multiply_pairs(
                        Product(
                            <float*>patches, &self.strips[i, 0, 0], &sums[0, i * STRIP],
                            pairs, STRIP, sums.shape[1],
                        ),
                        count, min(STRIP, self.units - i * STRIP),
                    )
                for i in range(count):
                    self.activate(
                        &sums[i, 0], step, &values[0, 0, 0], &out[0, 0, 0], (first + i) * self.units
                    )
                first += count
        return result

    cdef inline void gather(
        self, const int16_t* values, Py_ssize_t columns, Py_ssize_t position, int16_t* patch
    ) noexcept nogil:
        """An odd depth leaves a gap at the end, whose weights are 0."""
        cdef Py_ssize_t top = position % self.rows_out * self.stride_down - self.padding_down
        cdef Py_ssize_t left = position // self.rows_out * self.stride_across - self.padding_across
        cdef Py_ssize_t first = max(top, 0), end = min(top + self.height, self.rows), tap, column
        if end - first < self.height or left < 0 or left + self.width * self.dilation > columns:
            memset(patch, 0, self.depth * sizeof(int16_t))
        for tap in range(self.width):
            column = left + tap * self.dilation
            if 0 <= column < columns and first < end:
                memcpy(
                    patch + (tap * self.height + first - top) * self.channels,
                    values + (column * self.rows + first) * self.channels,
                    (end - first) * self.channels * sizeof(int16_t),
                )

    cdef inline void activate(
        self, const float* sums, float step, const float* values, float* out, Py_ssize_t offset
    ) noexcept nogil:
        cdef const float* bias = &self.bias[0]
        cdef const float* steps = &self.steps[0]
        cdef float floor = self.floor
        cdef Py_ssize_t i
        for i in range(self.units):
            out[offset + i] = min(max(sums[i] * step * steps[i] + bias[i], floor), CEILING)
        if self.is_residual:
            for i in range(self.units):
                out[offset + i] += values[offset + i]


cdef float round_values(const float* values, Py_ssize_t count, int16_t* out) noexcept nogil:
    """Returns what 1 stands for."""
    cdef vec highest = splat(1e-12)
    cdef float lanes[LANES]
    cdef float most = 0, per_step
    cdef Py_ssize_t i
    for i in range(count // LANES):
        highest = vmax(vmax(load(values + i * LANES), -load(values + i * LANES)), highest)
    store(lanes, highest)
    for i in range(LANES):
        most = max(most, lanes[i], fabsf(values[max(count - 1 - i, 0)]))
    per_step = VALUE_RANGE / most
    for i in range(count):
        out[i] = <int16_t><int>rintf(values[i] * per_step)
    return 1 / per_step
