"""Gather the moments of classes, and score vectors: by the nearest means first, then by MQDF."""

import numpy as np

from hwrkit.models.coarse_to_fine import CUT

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport rint, rintf, sqrtf
from libc.stdint cimport int8_t, int16_t, int32_t

cimport hwrkit.kernels.simd
from hwrkit.kernels.ranking cimport find_best

ctypedef fused Narrow:
    int8_t
    int16_t

# Vectors are rounded to integers at this Euclidean length, so that any product fits 32 bits.
cdef float LENGTH = 32_000
cdef double GRID = 1024  # on which products add up exactly, in any order
cdef double CUT_SCORE = CUT


def add_moments(
    const float[:, ::1] vectors, const int32_t[::1] classes, double[:, ::1] moments, int threads
):
    """Add to its class's row the lower triangle of each vector's [x, 1] times itself."""
    cdef Py_ssize_t size = vectors.shape[1] + 1, share, i, row, column
    if (
        vectors.shape[0] != classes.shape[0] or moments.shape[1] != size * (size + 1) // 2
        or not 0 <= np.min(classes) <= np.max(classes) < moments.shape[0]
    ):
        raise ValueError("the vectors or the classes do not fit the moments")
    cdef double[:, ::1] scratch = np.ones((threads, size))
    cdef double* x
    cdef double* total
    for share in prange(threads, nogil=True, num_threads=threads):
        x = &scratch[share, 0]
        for i in range(classes.shape[0]):
            if classes[i] % threads != share:
                continue
            for column in range(size - 1):
                x[column] = rint(vectors[i, column] * GRID) / GRID
            for row in range(size):
                total = &moments[classes[i], row * (row + 1) // 2]
                for column in range(row + 1):
                    total[column] += x[row] * x[column]


@cython.final
cdef class Discriminants:
    """With d = x - mean, a class scores

        constant - (d . d / minor + sum over its axes of (d . axis)^2 * gain) / 2

    where gain = 1 / variance - 1 / minor. The first pass leaves out the constant and the sum.
    """

    cdef Py_ssize_t classes, count, dim
    cdef float minor, mean_step
    cdef const float[:, ::1] means, gains
    cdef const int16_t[:, ::1] rounded_means
    cdef const int8_t[:, :, ::1] axes  # (classes, count, dim), of any length
    cdef const float[::1] half_squares, constants

    def __init__(self, means, axes, variances, float minor, is_trained):
        self.classes, self.count, self.dim = axes.shape
        if means.shape != (self.classes, self.dim) or variances.shape != axes.shape[:2]:
            raise ValueError("the means, axes and variances do not fit together")
        self.means, self.axes, self.minor = means, axes, minor
        squares = np.einsum("cd,cd->c", means, means)
        self.mean_step = np.sqrt(squares.max() + 1e-12) / LENGTH
        self.rounded_means = np.rint(means / self.mean_step).astype(np.int16)
        self.half_squares = np.where(is_trained, squares / 2, 1e9 * minor).astype(np.float32)
        lengths = np.maximum(np.einsum("cad,cad->ca", axes, axes, dtype=np.int32), 1)
        self.gains = ((1 / variances - 1 / minor) / lengths).astype(np.float32)
        constants = -0.5 * (np.log(variances / minor).sum(axis=1) + self.dim * np.log(minor))
        self.constants = np.where(is_trained, constants, CUT).astype(np.float32)

    def score(self, const float[:, ::1] vectors, Py_ssize_t shortlist, int threads):
        """Compute float64 (samples, classes) scores, as `coarse_to_fine` describes them."""
        if vectors.shape[1] != self.dim or shortlist < 1:
            raise ValueError("the vectors do not fit the classes")
        shortlist = min(shortlist, self.classes)
        threads = max(min(threads, vectors.shape[0]), 1)
        result = np.empty((vectors.shape[0], self.classes))
        cdef double[:, ::1] scores = result
        cdef float[:, ::1] scratch = np.empty((threads, 2 * self.dim + shortlist), np.float32)
        cdef Py_ssize_t i
        for i in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            self.score_one(&vectors[i, 0], shortlist, &scratch[threadid(), 0], &scores[i, 0])
        return result

    cdef void score_one(
        self, const float* x, Py_ssize_t shortlist, float* gap, double* scores
    ) noexcept nogil:
        cdef int16_t* rounded = <int16_t*>(gap + self.dim)
        cdef int32_t* best = <int32_t*>(gap + 2 * self.dim)
        cdef float step = round_vector(x, self.dim, rounded) * self.mean_step
        cdef Py_ssize_t label, i
        if shortlist == self.classes:
            for label in range(self.classes):
                scores[label] = self.exact(x, label, gap, rounded)
            return
        for label in range(self.classes):
            scores[label] = (
                step * dot(&self.rounded_means[label, 0], rounded, self.dim)
                - self.half_squares[label]
            )
        find_best(scores, self.classes, best, shortlist)
        cdef double highest = scores[best[0]], scale = 1 / self.minor
        for label in range(self.classes):
            scores[label] = CUT_SCORE + (scores[label] - highest) * scale
        for i in range(shortlist):
            scores[best[i]] = self.exact(x, best[i], gap, rounded)

    cdef inline double exact(
        self, const float* x, Py_ssize_t label, float* gap, int16_t* rounded
    ) noexcept nogil:
        cdef Py_ssize_t i
        cdef double along, total = 0
        for i in range(self.dim):
            gap[i] = x[i] - self.means[label, i]
        cdef double step = round_vector(gap, self.dim, rounded)
        for i in range(self.count):
            along = dot(&self.axes[label, i, 0], rounded, self.dim)
            total += along * along * self.gains[label, i]
        return self.constants[label] - 0.5 * step * step * (total + LENGTH * LENGTH / self.minor)


cdef inline int32_t dot(const Narrow* first, const int16_t* second, Py_ssize_t dim) noexcept nogil:
    cdef int32_t total = 0
    cdef Py_ssize_t i
    for i in range(dim):
        total += <int16_t>first[i] * second[i]
    return total


cdef inline float round_vector(const float* values, Py_ssize_t dim, int16_t* out) noexcept nogil:
    """To a length of LENGTH. Returns what 1 stands for."""
    cdef float squares = 1e-20
    cdef Py_ssize_t i
    for i in range(dim):
        squares += values[i] * values[i]
    cdef float per_step = LENGTH / sqrtf(squares)
    for i in range(dim):
        out[i] = <int16_t><int>rintf(values[i] * per_step)
    return 1 / per_step
