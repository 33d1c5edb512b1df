# One sample's ink, and the map that brings it onto a square.

from libc.math cimport fabs, pow, sqrt
from libc.stdint cimport int64_t


cdef struct Point:
    double x
    double y
    double starts_stroke


cdef struct Placement:
    double centre_x
    double centre_y
    double scale_x
    double scale_y
    double middle


cdef inline double length_of(double x, double y) noexcept nogil:
    """Compute a vector's length, many times as quickly as hypot, whose care for overflow no ink
    needs.
    """
    return sqrt(x * x + y * y)


cdef inline Placement fit_square(
    const Point* points, Py_ssize_t count, double side, double middle, double keep_aspect
) noexcept nogil:
    """Fit the ink onto a square.

    The longer side of the ink becomes `side`. So does the shorter, if `keep_aspect` is 0.
    """
    cdef double left = points[0].x, right = left, top = points[0].y, bottom = top
    cdef Py_ssize_t i
    for i in range(1, count):
        left, right = min(left, points[i].x), max(right, points[i].x)
        top, bottom = min(top, points[i].y), max(bottom, points[i].y)
    cdef double longer = max(right - left, bottom - top, 1e-100)
    cdef double scale_x = side / longer, scale_y = scale_x
    if keep_aspect < 1:
        # The jitter across a straight line is not stretched without limit.
        scale_x *= pow(max((right - left) / longer, 0.25), keep_aspect - 1)
        scale_y *= pow(max((bottom - top) / longer, 0.25), keep_aspect - 1)
    return Placement((left + right) / 2, (top + bottom) / 2, scale_x, scale_y, middle)


cdef inline Point placed(Placement place, Point point) noexcept nogil:
    return Point(
        (point.x - place.centre_x) * place.scale_x + place.middle,
        (point.y - place.centre_y) * place.scale_y + place.middle,
        point.starts_stroke,
    )


cdef inline bint next_line(
    const Point* points, Py_ssize_t count, Placement place, Py_ssize_t* done, Point* line
) noexcept nogil:
    """Move `line`, a start and an end, on to the next that is worth drawing. False at the end.

    `done` counts the points. Those within a pixel of the last add nothing but time.
    """
    line[0] = line[1]
    while done[0] < count:
        line[1] = placed(place, points[done[0]])
        if line[1].starts_stroke or not done[0]:
            line[0] = line[1]
        done[0] += 1
        if (
            done[0] == count or points[done[0]].starts_stroke
            or max(fabs(line[1].x - line[0].x), fabs(line[1].y - line[0].y)) >= 1
        ):
            return True
    return False


cdef inline int check_ink(object ink) except -1:
    cdef const int64_t[::1] starts = ink.starts
    cdef Py_ssize_t i, count = starts.shape[0] - 1
    cdef bint fits = count > 0 and starts[0] == 0 and ink.rows.shape == (starts[count], 3)
    for i in range(count):
        fits &= starts[i] < starts[i + 1]
    if not fits:
        raise ValueError("the starts of the packed ink do not match its points")
    return 0
