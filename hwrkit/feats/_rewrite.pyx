"""Write ink again as another person might: strokes backwards, in another order, or joined."""

import numpy as np

from hwrkit.io.samples import Ink

from libc.stdint cimport int64_t

from hwrkit.feats.strokes cimport Point, check_ink


cdef enum:
    STROKES = 16  # that have random numbers of their own; later ones use them again


cdef struct Chances:  # each uniform in 0..1
    double reverse[STROKES]
    double reorder[STROKES]
    double shuffle
    double places[2 * STROKES]
    double join
    double joined_share
    double lifts[STROKES]


cdef struct Stroke:
    int64_t first
    int64_t count
    int64_t step

CHANCES = sizeof(Chances) // sizeof(double)


def rewritten(ink, const double[:, ::1] chances, options):
    """Rewrite each sample of a Batch as an Ink, by a row of `chances` and the limits of a
    Distortion.
    """
    check_ink(ink)
    if (chances.shape[0], chances.shape[1]) != (len(ink), CHANCES):
        raise ValueError("each sample needs its chances")
    cdef const double[:, ::1] points = ink.rows
    cdef const int64_t[::1] starts = ink.starts
    cdef int64_t[:, ::1] scratch = np.empty((ink.lengths.max(), 3), np.int64)
    cdef Stroke* strokes = <Stroke*>&scratch[0, 0]
    result = np.empty_like(ink.rows)
    cdef double[:, ::1] out = result
    cdef double reverse = options.reverse, reorder = options.reorder
    cdef double shuffle = options.shuffle, join = options.join
    cdef const Chances* own
    cdef Py_ssize_t i, count
    for i in range(chances.shape[0]):
        own = <const Chances*>&chances[i, 0]
        count = find_strokes(<Point*>&points[0, 0], starts[i], starts[i + 1], strokes)
        rearrange(strokes, count, own, reverse, reorder, own.shuffle < shuffle)
        write(
            <Point*>&points[0, 0], strokes, count, own, own.joined_share if own.join < join else 0,
            <Point*>&out[starts[i], 0],
        )
    return [Ink.from_points(result[starts[i]:starts[i + 1]]) for i in range(chances.shape[0])]


cdef Py_ssize_t find_strokes(
    const Point* points, int64_t first, int64_t end, Stroke* strokes
) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    for i in range(first, end):
        if i == first or points[i].starts_stroke:
            strokes[count] = Stroke(i, 0, 1)
            count += 1
        strokes[count - 1].count += 1
    return count


cdef void rearrange(
    Stroke* strokes, Py_ssize_t count, const Chances* chances, double reverse, double reorder,
    bint shuffles,
) noexcept nogil:
    cdef Py_ssize_t i, other
    for i in range(count):
        if chances.reverse[i % STROKES] < reverse:
            strokes[i] = Stroke(strokes[i].first + strokes[i].count - 1, strokes[i].count, -1)
    for i in range(1, count):
        other = i - (chances.reorder[i % STROKES] < reorder)
        if shuffles:  # as Fisher and Yates do
            other = min(max(<Py_ssize_t>(chances.places[i % (2 * STROKES)] * (i + 1)), 0), i)
        strokes[i], strokes[other] = strokes[other], strokes[i]


cdef void write(
    const Point* points, const Stroke* strokes, Py_ssize_t count, const Chances* chances,
    double joined_share, Point* out,
) noexcept nogil:
    cdef Py_ssize_t i, p
    for i in range(count):
        for p in range(strokes[i].count):
            out[p] = points[strokes[i].first + p * strokes[i].step]
            out[p].starts_stroke = p == 0 and (i == 0 or chances.lifts[i % STROKES] >= joined_share)
        out += strokes[i].count
