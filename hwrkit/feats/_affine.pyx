"""An affine map whose result for a row is the same in any batch, which BLAS does not promise."""

import numpy as np

from cython.parallel cimport prange, threadid

from hwrkit.kernels.product cimport Product, multiply
from hwrkit.kernels.simd cimport whole_vectors


cdef enum:
    CHUNK = 48  # rows


def affine_map(const float[:, ::1] rows, matrix, const float[::1] offset, int threads):
    """Compute rows @ matrix + offset, as float32."""
    cdef Py_ssize_t depth = rows.shape[1], width = offset.shape[0], stride = whole_vectors(width)
    if matrix.shape != (depth, width) or not matrix.size:
        raise ValueError("the matrix does not fit the rows and the offset")
    padded = np.ascontiguousarray(matrix, np.float32)
    if stride > width:
        padded = np.zeros((depth, stride), np.float32)
        padded[:, :width] = matrix
    threads = min(threads, rows.shape[0] // CHUNK + 1)
    result = np.empty((rows.shape[0], width), np.float32)
    cdef const float[:, ::1] panel = padded
    cdef float[:, ::1] out = result
    cdef float[:, :, ::1] scratch = np.empty((threads, CHUNK, stride), np.float32)
    cdef Py_ssize_t chunk, first, count, row, column
    cdef float* sums
    for chunk in prange((out.shape[0] + CHUNK - 1) // CHUNK, nogil=True, num_threads=threads):
        first, sums = chunk * CHUNK, &scratch[threadid(), 0, 0]
        count = min(CHUNK, rows.shape[0] - first)
        multiply(Product(&rows[first, 0], &panel[0, 0], sums, depth, stride, stride), count, width)
        for row in range(count):
            for column in range(width):
                out[first + row, column] = sums[row * stride + column] + offset[column]
    return result
