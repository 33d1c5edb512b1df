"""Rank classes by their scores, and weigh them."""

import numpy as np

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t

from hwrkit.kernels.ranking cimport find_best

cdef Py_ssize_t FEW = 128  # beyond which sorting them all is quicker
cdef double UNDERFLOW = -746  # below which exp gives 0, and slowly


def best_classes(scores, Py_ssize_t count):
    """Rank the classes, as int32 (samples, up to `count`), from the top.

    A tie goes to the earlier class.
    """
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


def softmax(scores, double scale, const double[::1] totals):
    """Of `scale` times each row of (samples, classes), which then adds up to its total."""
    cdef const double[:, ::1] rows = np.ascontiguousarray(scores, np.float64)
    if totals.shape[0] != rows.shape[0]:
        raise ValueError("each row needs a total")
    result = np.empty((rows.shape[0], rows.shape[1]))
    cdef double[:, ::1] shares = result
    cdef double highest, total, gap
    cdef Py_ssize_t i, label
    with nogil:
        for i in range(rows.shape[0]):
            highest, total = -INFINITY, 0
            for label in range(rows.shape[1]):
                highest = max(highest, rows[i, label])
            for label in range(rows.shape[1]):
                gap = scale * (rows[i, label] - highest)
                shares[i, label] = exp(gap) if gap > UNDERFLOW else 0
                total += shares[i, label]
            total = totals[i] / total
            for label in range(rows.shape[1]):
                shares[i, label] *= total
    return result
