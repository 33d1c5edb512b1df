"""Rank classes by their scores."""

import numpy as np

from libc.stdint cimport int32_t

from hwrkit.kernels.ranking cimport find_best

cdef Py_ssize_t FEW = 128  # beyond which sorting them all is quicker


def best_classes(scores, Py_ssize_t count):
    """int32 (samples, up to `count`), from the top. A tie goes to the earlier class."""
    count = min(count, scores.shape[1])
    if not 0 < count <= FEW:
        return np.argsort(-scores, axis=1, kind="stable")[:, :count].astype(np.int32)
    cdef const double[:, ::1] rows = np.ascontiguousarray(scores, np.float64)
    result = np.empty((rows.shape[0], count), np.int32)
    cdef int32_t[:, ::1] best = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            find_best(&rows[i, 0], rows.shape[1], &best[i, 0], count)
    return result
