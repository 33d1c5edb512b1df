"""One hidden layer, a grid at a time, so that its inputs stay in cache."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros, starts_of
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.models.gmm import pairs

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport rintf, sqrtf
from libc.stdint cimport int16_t, int64_t
from libc.string cimport memcpy, memset

from hwrkit.kernels.product cimport Product, multiply, multiply_pairs
from hwrkit.kernels.simd cimport whole_vectors


cdef enum:
    CHUNK = 48  # blocks

cdef float CEILING = MAX_VALUE
cdef float BLOCK_LENGTH = pairs.LENGTH / 3  # so that nine blocks together have at most LENGTH


@cython.final
cdef class Convolution:
    """`weights` is (taps * dim, units), with the taps column by column, as the blocks are.

    With 16 `bits`, weights and blocks are rounded to pairs of integers, as Gaussians are.
    """

    cdef Py_ssize_t dim, units, taps, spacing, pool
    cdef Py_ssize_t width  # of a block, in floats or pairs
    cdef bint in_pairs
    cdef const float[:, ::1] panel  # (taps * width, units)
    cdef const float[::1] steps, bias  # a step is what 1 stands for in a unit's weights

    def __init__(self, weights, bias, Py_ssize_t spacing, Py_ssize_t pool, int bits):
        self.taps, self.spacing, self.pool = 9 if spacing else 1, spacing, pool
        self.dim, self.units = len(weights) // self.taps, len(bias)
        if weights.shape != (self.taps * self.dim, self.units) or not weights.size or pool < 1:
            raise ValueError("the weights, bias and pool do not fit together")
        self.in_pairs, self.width = bits == 16, (self.dim + 1) // 2 if bits == 16 else self.dim
        by_unit, steps = weights.T.astype(np.float32), np.ones(self.units, np.float32)
        if self.in_pairs:
            by_tap = by_unit.reshape(self.units, self.taps, self.dim)
            whole, steps = pairs.to_length(np.pad(by_tap, [(0, 0), (0, 0), (0, self.dim % 2)]))
            by_unit = whole.reshape(self.units, -1).view(np.float32)
        panel = aligned_zeros((self.taps * self.width, whole_vectors(self.units)), np.float32)
        panel[:, :self.units] = by_unit.T
        self.panel, self.steps, self.bias = panel, steps, bias.astype(np.float32)

    def apply(self, grids, Py_ssize_t rows, int threads):
        """Apply the layer. Returns a Batch of the units, and its number of rows."""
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
        size = CHUNK * (self.panel.shape[1] + self.panel.shape[0]) + lengths.max() * self.width
        cdef float[:, ::1] scratch = aligned_zeros((threads, whole_vectors(size)), np.float32)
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
        cdef Py_ssize_t depth = self.panel.shape[0], stride = self.panel.shape[1], pool = self.pool
        cdef Py_ssize_t chunk, first, count, i, column, row
        cdef float* inputs = sums + CHUNK * stride
        cdef float* rounded = inputs + CHUNK * depth
        cdef float step = 1
        cdef Product product = Product(inputs, &self.panel[0, 0], sums, depth, stride, stride)
        if self.in_pairs:
            step = round_blocks(grid, blocks, self.dim, <int16_t*>rounded)
            grid = rounded
        for chunk in range((blocks + CHUNK - 1) // CHUNK):
            first, count = chunk * CHUNK, min(CHUNK, blocks - chunk * CHUNK)
            for i in range(count):
                self.gather(grid, rows, blocks // rows, first + i, inputs + i * depth)
            if self.in_pairs:
                multiply_pairs(product, count, self.units)
            else:
                multiply(product, count, self.units)
            for i in range(count):
                column, row = (first + i) // rows // pool, (first + i) % rows // pool
                keep_larger(
                    sums + i * stride, step, &self.steps[0], &self.bias[0], self.units,
                    out + (column * ((rows + pool - 1) // pool) + row) * self.units,
                )

    cdef inline void gather(
        self, const float* grid, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t block, float* taps
    ) noexcept nogil:
        cdef Py_ssize_t tap, column, row, width = self.width, size = width * sizeof(float)
        for tap in range(self.taps):
            column = block // rows + (tap // 3 - 1) * self.spacing
            row = block % rows + (tap % 3 - 1) * self.spacing
            if 0 <= column < columns and 0 <= row < rows:
                memcpy(taps + tap * width, grid + (column * rows + row) * width, size)
            else:
                memset(taps + tap * width, 0, size)


cdef float round_blocks(
    const float* grid, Py_ssize_t blocks, Py_ssize_t dim, int16_t* out
) noexcept nogil:
    """Returns what 1 stands for. An odd `dim` leaves a gap, whose weights are 0."""
    cdef Py_ssize_t i, d
    cdef float most = 1e-12, squares, per_step
    for i in range(blocks):
        squares = 0
        for d in range(dim):
            squares += grid[i * dim + d] * grid[i * dim + d]
        most = max(most, squares)
    per_step = BLOCK_LENGTH / sqrtf(most)
    for i in range(blocks):
        for d in range(dim):
            out[i * (dim + dim % 2) + d] = <int16_t>rintf(grid[i * dim + d] * per_step)
    return 1 / per_step


cdef inline void keep_larger(
    const float* sums, float step, const float* steps, const float* bias, Py_ssize_t units,
    float* out,
) noexcept nogil:
    # `out` starts at 0, so this is both the rectifier and the pooling.
    cdef Py_ssize_t i
    for i in range(units):
        out[i] = max(out[i], min(sums[i] * step * steps[i] + bias[i], CEILING))
