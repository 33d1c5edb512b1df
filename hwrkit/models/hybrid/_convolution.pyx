"""One hidden layer, a grid at a time, so that its inputs stay in cache."""

import numpy as np

from hwrkit.arrays import aligned_zeros, starts_of
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import MAX_VALUE

cimport cython
from cython.parallel cimport prange, threadid
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from hwrkit.product cimport Product, multiply
from hwrkit.simd cimport whole_vectors


cdef enum:
    CHUNK = 48  # blocks

cdef float CEILING = MAX_VALUE


@cython.final
cdef class Convolution:
    """`weights` is (taps * dim, units), with the taps column by column, as the blocks are."""

    cdef Py_ssize_t dim, depth, units, spacing, pool
    cdef const float[:, ::1] panel
    cdef const float[::1] bias

    def __init__(self, weights, bias, Py_ssize_t spacing, Py_ssize_t pool):
        self.depth, self.units = weights.shape
        self.dim, self.spacing, self.pool = self.depth // (9 if spacing else 1), spacing, pool
        if bias.shape != (self.units,) or not weights.size or pool < 1:
            raise ValueError("the weights, bias and pool do not fit together")
        panel = aligned_zeros((self.depth, whole_vectors(self.units)), np.float32)
        panel[:, :self.units] = weights
        self.panel, self.bias = panel, bias.astype(np.float32)

    def apply(self, grids, Py_ssize_t rows, int threads):
        """A Batch of the units, and its number of rows."""
        cdef const float[:, ::1] blocks = grids.rows
        cdef const int64_t[::1] starts = grids.starts
        lengths = grids.lengths
        if (
            blocks.shape[1] != self.dim or starts[0] != 0 or lengths.sum() != blocks.shape[0]
            or not 0 < rows <= lengths.min() or (lengths % rows).any()
        ):
            raise ValueError("the grids do not fit the layer")
        cdef Py_ssize_t i, pooled_rows = (rows + self.pool - 1) // self.pool
        pooled_starts = starts_of((lengths // rows + self.pool - 1) // self.pool * pooled_rows)
        result = Batch(np.empty((pooled_starts.max(), self.units), np.float32), pooled_starts)
        cdef float[:, ::1] out = result.rows
        cdef const int64_t[::1] out_starts = pooled_starts
        cdef float[:, ::1] scratch = aligned_zeros(
            (threads, CHUNK * (self.panel.shape[1] + self.depth)), np.float32
        )
        for i in prange(starts.shape[0] - 1, nogil=True, num_threads=threads, schedule="guided"):
            memset(
                &out[out_starts[i], 0], 0,
                (out_starts[i + 1] - out_starts[i]) * self.units * sizeof(float),
            )
            self.convolve(
                &blocks[starts[i], 0], rows, starts[i + 1] - starts[i], &scratch[threadid(), 0],
                &out[out_starts[i], 0],
            )
        return result, pooled_rows

    cdef void convolve(
        self, const float* grid, Py_ssize_t rows, Py_ssize_t blocks, float* sums, float* out
    ) noexcept nogil:
        cdef Py_ssize_t stride = self.panel.shape[1], pool = self.pool, chunk, first, count, i
        cdef Py_ssize_t column, row
        cdef float* inputs = sums + CHUNK * stride
        for chunk in range((blocks + CHUNK - 1) // CHUNK):
            first, count = chunk * CHUNK, min(CHUNK, blocks - chunk * CHUNK)
            for i in range(count):
                self.gather(grid, rows, blocks // rows, first + i, inputs + i * self.depth)
            multiply(
                Product(inputs, &self.panel[0, 0], sums, self.depth, stride, stride),
                count, self.units,
            )
            for i in range(count):
                column, row = (first + i) // rows // pool, (first + i) % rows // pool
                keep_larger(
                    sums + i * stride, &self.bias[0], self.units,
                    out + (column * ((rows + pool - 1) // pool) + row) * self.units,
                )

    cdef inline void gather(
        self, const float* grid, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t block, float* taps
    ) noexcept nogil:
        cdef Py_ssize_t tap, column, row, size = self.dim * sizeof(float)
        for tap in range(9 if self.spacing else 1):
            column = block // rows + (tap // 3 - 1) * self.spacing
            row = block % rows + (tap % 3 - 1) * self.spacing
            if 0 <= column < columns and 0 <= row < rows:
                memcpy(taps + tap * self.dim, grid + (column * rows + row) * self.dim, size)
            else:
                memset(taps + tap * self.dim, 0, size)


cdef inline void keep_larger(
    const float* sums, const float* bias, Py_ssize_t units, float* out
) noexcept nogil:
    # `out` starts at 0, so this is both the rectifier and the pooling.
    cdef Py_ssize_t i
    for i in range(units):
        out[i] = max(out[i], min(sums[i] + bias[i], CEILING))
