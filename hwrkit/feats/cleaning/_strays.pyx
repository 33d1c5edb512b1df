"""Drop the taps that a pen or a hand made by accident, far from the character."""

import numpy as np

from hwrkit.feats.batch import Batch

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from hwrkit.feats.strokes cimport Point, check_ink, length_of

# In sizes of the character. A tap is smaller than TINY, and a stray one further away than FAR.
cdef double TINY = 0.08, FAR = 1.2
cdef double ABOVE_A_COMMA = 4  # as far as the dot of ; or ! may be from its stroke
cdef double MAX_GAP = 8  # beside a short straight stroke, which may itself be a dot, as in a colon


cdef struct Box:
    double left
    double top
    double right
    double bottom


def without_stray_taps(ink):
    """Drop the stray taps from a Batch of ink. Returns `ink` itself if it has none."""
    check_ink(ink)
    cdef const double[:, ::1] points = ink.rows
    cdef const int64_t[::1] starts = ink.starts
    is_stray = np.zeros(points.shape[0], np.uint8)
    cdef uint8_t[::1] marks = is_stray
    cdef Py_ssize_t i, found = 0
    with nogil:
        for i in range(starts.shape[0] - 1):
            found += mark_strays(
                <const Point*>&points[starts[i], 0], starts[i + 1] - starts[i], &marks[starts[i]]
            )
    if not found:
        return ink
    dropped = np.append(0, np.cumsum(is_stray, dtype=np.int64))
    return Batch(ink.rows[is_stray == 0], ink.starts - dropped[ink.starts])


cdef bint mark_strays(const Point* points, Py_ssize_t count, uint8_t* marks) noexcept nogil:
    cdef Py_ssize_t first = 0, end = stroke_end(points, 0, count), i
    cdef Box box, body = Box(INFINITY, INFINITY, -INFINITY, -INFINITY)
    cdef double largest = 0, length = 0, size, gap
    cdef bint found = False, is_simple
    if end == count:
        return False
    while first < count:
        end = stroke_end(points, first, count)
        largest = max(largest, size_of(box_of(points, first, end)))
        first = end
    first = 0
    while first < count:
        end = stroke_end(points, first, count)
        box = box_of(points, first, end)
        if size_of(box) > TINY * largest:
            body = Box(
                min(body.left, box.left), min(body.top, box.top), max(body.right, box.right),
                max(body.bottom, box.bottom),
            )
            for i in range(first + 1, end):
                length += length_of(points[i].x - points[i - 1].x, points[i].y - points[i - 1].y)
        first = end
    size = size_of(body)
    is_simple = length < 1.5 * size
    first = 0
    while first < count and largest > 0:
        end = stroke_end(points, first, count)
        box = box_of(points, first, end)
        gap = max(body.left - box.right, box.left - body.right, 0)
        # Straight above or below a short stroke, it may well be a part of the character.
        if not (is_simple and gap < size and above_or_below(box, body) < ABOVE_A_COMMA * size):
            gap = length_of(gap, above_or_below(box, body))
            if gap > FAR * size and not (is_simple and gap > MAX_GAP * size):
                found = True
                for i in range(first, end):
                    marks[i] = True
        first = end
    return found


cdef inline Py_ssize_t stroke_end(
    const Point* points, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    first += 1
    while first < count and not points[first].starts_stroke:
        first += 1
    return first


cdef inline Box box_of(const Point* points, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef Box box = Box(points[first].x, points[first].y, points[first].x, points[first].y)
    cdef Py_ssize_t i
    for i in range(first, end):
        box.left, box.right = min(box.left, points[i].x), max(box.right, points[i].x)
        box.top, box.bottom = min(box.top, points[i].y), max(box.bottom, points[i].y)
    return box


cdef inline double size_of(Box box) noexcept nogil:
    return max(box.right - box.left, box.bottom - box.top)


cdef inline double above_or_below(Box box, Box body) noexcept nogil:
    return max(body.top - box.bottom, box.top - body.bottom, 0)
