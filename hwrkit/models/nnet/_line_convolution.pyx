"""One layer of a network for lines, as a matrix product over a few positions at a time."""

import numpy as np

from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import aligned_zeros

cimport cython
from libc.string cimport memcpy, memset

from hwrkit.kernels.product cimport STRIP, Product, multiply


cdef enum:
    CHUNK = 48  # positions, whose patches stay in cache while the weights pass

cdef float CEILING = MAX_VALUE


@cython.final
cdef class LineConvolution:
    """Values are (columns, rows, channels), so each column of a patch is one run of memory.

    `weights` is (width * height * channels, units), in that order.
    """

    cdef Py_ssize_t rows, channels, units, rows_out, height, width, depth, dilation
    cdef Py_ssize_t stride_down, stride_across, padding_down, padding_across
    cdef bint is_residual
    cdef float floor
    cdef const float[:, :, ::1] strips  # (units / STRIP, depth, STRIP)
    cdef const float[::1] bias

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
        padded = np.pad(weights, [(0, 0), (0, count * STRIP - self.units)])
        strips = aligned_zeros((count, self.depth, STRIP), np.float32)
        strips[:] = padded.reshape(self.depth, count, STRIP).swapaxes(0, 1)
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
        cdef float[:, ::1] patches = np.empty((CHUNK, self.depth), np.float32)
        cdef float[:, ::1] sums = np.empty((CHUNK, self.strips.shape[0] * STRIP), np.float32)
        cdef Py_ssize_t positions = columns * self.rows_out, first = 0, count, i
        with nogil:
            while first < positions:
                count = min(CHUNK, positions - first)
                for i in range(count):
                    self.gather(&values[0, 0, 0], values.shape[0], first + i, &patches[i, 0])
                for i in range(self.strips.shape[0]):
                    multiply(
                        Product(
                            &patches[0, 0], &self.strips[i, 0, 0], &sums[0, i * STRIP],
                            self.depth, STRIP, sums.shape[1],
                        ),
                        count, min(STRIP, self.units - i * STRIP),
                    )
                for i in range(count):
                    self.activate(
                        &sums[i, 0], &values[0, 0, 0], &out[0, 0, 0], (first + i) * self.units
                    )
                first += count
        return result

    cdef inline void gather(
        self, const float* values, Py_ssize_t columns, Py_ssize_t position, float* patch
    ) noexcept nogil:
        cdef Py_ssize_t top = position % self.rows_out * self.stride_down - self.padding_down
        cdef Py_ssize_t left = position // self.rows_out * self.stride_across - self.padding_across
        cdef Py_ssize_t first = max(top, 0), end = min(top + self.height, self.rows), tap, column
        if end - first < self.height or left < 0 or left + self.width * self.dilation > columns:
            memset(patch, 0, self.depth * sizeof(float))
        for tap in range(self.width):
            column = left + tap * self.dilation
            if 0 <= column < columns and first < end:
                memcpy(
                    patch + (tap * self.height + first - top) * self.channels,
                    values + (column * self.rows + first) * self.channels,
                    (end - first) * self.channels * sizeof(float),
                )

    cdef inline void activate(
        self, const float* sums, const float* values, float* out, Py_ssize_t offset
    ) noexcept nogil:
        cdef const float* bias = &self.bias[0]
        cdef float floor = self.floor
        cdef Py_ssize_t i
        for i in range(self.units):
            out[offset + i] = min(max(sums[i] + bias[i], floor), CEILING)
        if self.is_residual:
            for i in range(self.units):
                out[offset + i] += values[offset + i]
