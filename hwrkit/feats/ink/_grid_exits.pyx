"""Count how the pen leaves each cell of a grid."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from hwrkit.feats.strokes cimport Placement, Point, check_ink, fit_square, placed


cdef enum:
    LEFT = 0
    RIGHT = 1
    UP = 2
    DOWN = 3


def count_exits(ink, int rows, int columns, double keep_aspect, int threads):
    """Count the exits, as float32 (samples, cells, 4) with the cells row by row.

    The grid just covers the ink.
    """
    check_ink(ink)
    result = np.zeros((len(ink), rows * columns, 4), np.float32)
    cdef float[:, :, ::1] counts = result
    cdef const double[:, ::1] points = ink.rows
    cdef const int64_t[::1] starts = ink.starts
    cdef Py_ssize_t i
    for i in prange(counts.shape[0], nogil=True, num_threads=threads, schedule="guided"):
        follow(
            <const Point*>&points[starts[i], 0], starts[i + 1] - starts[i], rows, columns,
            keep_aspect,
            &counts[i, 0, 0],
        )
    return result


cdef void follow(
    const Point* points, Py_ssize_t count, int rows, int columns, double keep_aspect, float* counts
) noexcept nogil:
    cdef Placement place = fit_square(points, count, 1, 0.5, keep_aspect)
    cdef Point start, end = placed(place, points[0])
    cdef float* exits
    cdef int row = 0, column = 0, last_row, last_column
    cdef Py_ssize_t i
    for i in range(count):
        start, end = end, placed(place, points[i])
        last_row, last_column = cell_of(end.y, rows), cell_of(end.x, columns)
        if end.starts_stroke:
            row, column = last_row, last_column
        while row != last_row or column != last_column:
            exits = counts + 4 * (row * columns + column)
            if (
                until_border(start.x, end.x, column, last_column, columns)
                < until_border(start.y, end.y, row, last_row, rows) or row == last_row
            ):
                exits[RIGHT if last_column > column else LEFT] += 1
                column += 1 if last_column > column else -1
            else:
                exits[DOWN if last_row > row else UP] += 1
                row += 1 if last_row > row else -1


cdef inline int cell_of(double place, int cells) noexcept nogil:
    return min(max(<int>(place * cells), 0), cells - 1)


cdef inline double until_border(
    double start, double end, int cell, int last, int cells
) noexcept nogil:
    """The share of the line from `start` to `end` at which it leaves `cell`."""
    if cell == last:
        return INFINITY
    return fabs(((cell + (last > cell)) / <double>cells - start) / (end - start))
