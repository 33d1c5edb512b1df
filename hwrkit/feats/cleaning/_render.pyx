"""Draw ink as an image."""

import math

import numpy as np

from hwrkit.feats.batch import PackedImages

from cython.parallel cimport prange
from libc.math cimport sqrtf
from libc.stdint cimport int64_t, uint8_t

from hwrkit.feats.strokes cimport Placement, Point, check_ink, fit_square, next_line


def render(ink, int size, int margin, double pen, double keep_aspect, int threads):
    """Draw a Batch of ink on squares with paper as 0, on which the pen's path spans `size` pixels.
    """
    check_ink(ink)
    cdef Py_ssize_t i, side = size + 2 * max(margin, math.ceil(pen / 2))
    cdef const double[:, ::1] points = ink.rows
    cdef const int64_t[::1] starts = ink.starts
    result = np.zeros((len(ink), side, side), np.uint8)
    cdef uint8_t[:, :, ::1] canvases = result
    cdef const Point* first
    for i in prange(canvases.shape[0], nogil=True, num_threads=threads, schedule="guided"):
        first = <const Point*>&points[starts[i], 0]
        draw_ink(
            first, starts[i + 1] - starts[i],
            fit_square(first, starts[i + 1] - starts[i], size, (side - 1) / 2.0, keep_aspect),
            pen / 2, &canvases[i, 0, 0], side,
        )
    return PackedImages.of_equal(result)


cdef void draw_ink(
    const Point* points, Py_ssize_t count, Placement place, float radius,
    uint8_t* canvas, Py_ssize_t side,
) noexcept nogil:
    cdef Point line[2]
    cdef Py_ssize_t done = 0
    line[1] = points[0]
    while next_line(points, count, place, &done, line):
        draw_line(line[0], line[1], radius, canvas, side)


cdef inline void draw_line(
    Point start, Point end, float radius, uint8_t* canvas, Py_ssize_t side
) noexcept nogil:
    # A pixel's cover falls from 1 to 0 as its distance from the line passes the radius.
    cdef float dx = end.x - start.x, dy = end.y - start.y, reach = radius + 0.5
    cdef float inverse = 1 / max(dx * dx + dy * dy, 1e-12), px, py, along, cover
    cdef float zero = 0, one = 1
    cdef int x, y, left = max(<int>(min(start.x, end.x) - reach + 1), 0)
    cdef int right = min(<int>(max(start.x, end.x) + reach), side - 1)
    cdef int top = max(<int>(min(start.y, end.y) - reach + 1), 0)
    for y in range(top, min(<int>(max(start.y, end.y) + reach), side - 1) + 1):
        py = y - start.y
        for x in range(left, right + 1):
            px = x - start.x
            along = min(max((px * dx + py * dy) * inverse, zero), one)
            cover = reach - sqrtf((px - along * dx) ** 2 + (py - along * dy) ** 2)
            canvas[y * side + x] = max(canvas[y * side + x], <int>(255 * min(cover, one)))
