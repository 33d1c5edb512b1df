"""Walk along a normalised line of ink in even steps, and describe each place."""

import numpy as np

from libc.math cimport floor

from hwrkit.feats.strokes cimport length_of


cdef enum:
    # The channels of a row. The last ZONES have the ink straight above and below it, of any stroke,
    # which shows a dot or a bar whenever it was written.
    DOWN, DX, DY, Y, BACK, FIRST_ZONE
    ZONES = 10
    MAX_LIFT_ROWS = 8

CHANNELS = FIRST_ZONE + ZONES
cdef double LIFT_STEPS = 1.5  # for each row while the pen is up
cdef double ZONE_HEIGHT = 1.0, ZONE_WIDTH = 0.8  # spreads
cdef double FOLLOWING = 0.15  # how fast the running mean of x follows the pen


def resample(const double[:, ::1] places, double step):
    """Resample a path in even steps.

    Returns float64 (rows, 4): x, y, 1 where the pen is down, and the nearest place's source.

    `places` is from `_ink_geometry.normalise`. The ends of each stroke are rows.
    """
    if places.shape[1] != 4 or not places.shape[0] or not step > 0:
        raise ValueError("the places have the wrong shape")
    result = np.empty((walk(places, step, NULL), 4))
    cdef double[:, ::1] rows = result
    with nogil:
        walk(places, step, &rows[0, 0])
    return result


cdef Py_ssize_t walk(const double[:, ::1] places, double step, double* out) noexcept nogil:
    """Walk along the path, and write its rows.

    Returns the number of rows, and with NULL only counts.
    """
    cdef Py_ssize_t first = 0, end, rows = 0, parts, part, i
    cdef double length, passed, wanted
    while first < places.shape[0]:
        if first:
            parts = <Py_ssize_t>min(step_to(places, first) / (LIFT_STEPS * step) + 1, MAX_LIFT_ROWS)
            for part in range(parts if out else 0):
                put(places, first, (part + 1.0) / (parts + 1), 0, out + 4 * (rows + part))
            rows += parts
        end, length = first + 1, 0
        while end < places.shape[0] and not places[end, 2]:
            length, end = length + step_to(places, end), end + 1
        parts, i, passed = <Py_ssize_t>(length / step + 0.5), min(first + 1, end - 1), 0
        for part in range(parts + 1 if out else 0):
            wanted = length * part / max(parts, 1)
            while i + 1 < end and passed + step_to(places, i) < wanted:
                passed, i = passed + step_to(places, i), i + 1
            put(
                places, i, (wanted - passed) / (step_to(places, i) + 1e-12) if i > first else 1, 1,
                out + 4 * (rows + part),
            )
        rows, first = rows + parts + 1, end
    return rows


cdef inline double step_to(const double[:, ::1] places, Py_ssize_t i) noexcept nogil:
    return length_of(places[i, 0] - places[i - 1, 0], places[i, 1] - places[i - 1, 1])


cdef inline void put(
    const double[:, ::1] places, Py_ssize_t i, double share, bint is_down, double* row
) noexcept nogil:
    """The row at that share of the step to place i."""
    cdef Py_ssize_t before = max(i - 1, 0)
    row[0] = places[before, 0] + share * (places[i, 0] - places[before, 0])
    row[1] = places[before, 1] + share * (places[i, 1] - places[before, 1])
    row[2], row[3] = is_down, places[i if share > 0.5 else before, 3]


def describe(const double[:, ::1] rows, double step):
    """float32 (rows, CHANNELS), with values of about 1, from what `resample` gave."""
    if rows.shape[1] != 4 or not rows.shape[0]:
        raise ValueError("the rows have the wrong shape")
    cdef Py_ssize_t count = rows.shape[0], i, zone, column, beside
    result = np.zeros((count, CHANNELS), np.float32)
    cdef float[:, ::1] out = result
    # The columns wrap around, which only a gap far wider than the writing would show.
    cdef float[:, ::1] image = np.zeros((2 * count + 16, ZONES + 1), np.float32)
    cdef double mean = rows[0, 0], across, down
    with nogil:
        for i in range(count):
            column, beside, across = columns_at(rows[i, 0], image.shape[0])
            down = limited(rows[i, 1] / ZONE_HEIGHT, (ZONES - 1) / 2.0) + (ZONES - 1) / 2.0
            zone = <Py_ssize_t>down
            down -= zone
            image[column, zone] += rows[i, 2] * (1 - across) * (1 - down)
            image[column, zone + 1] += rows[i, 2] * (1 - across) * down
            image[beside, zone] += rows[i, 2] * across * (1 - down)
            image[beside, zone + 1] += rows[i, 2] * across * down
        for i in range(count):
            mean += FOLLOWING * (rows[i, 0] - mean)
            out[i, DOWN] = rows[i, 2]
            out[i, DX] = limited((rows[i, 0] - rows[max(i - 1, 0), 0]) / step, 3)
            out[i, DY] = limited((rows[i, 1] - rows[max(i - 1, 0), 1]) / step, 3)
            out[i, Y] = limited(rows[i, 1] / 1.5, 4)
            out[i, BACK] = limited((mean - rows[i, 0]) / 2, 3)
            column, beside, across = columns_at(rows[i, 0], image.shape[0])
            for zone in range(ZONES):
                down = (1 - across) * image[column, zone] + across * image[beside, zone]
                out[i, FIRST_ZONE + zone] = 1.5 * down / (down + 0.7)
    return result


cdef inline (Py_ssize_t, Py_ssize_t, double) columns_at(double x, Py_ssize_t count) noexcept nogil:
    """The two columns around x, and how near it is to the second."""
    cdef double place = limited(x / ZONE_WIDTH, 1e15), whole = floor(place)
    cdef Py_ssize_t column = <Py_ssize_t>whole % count
    column += count * (column < 0)
    return column, column + 1 if column + 1 < count else 0, place - whole


cdef inline double limited(double value, double limit) noexcept nogil:
    return limit if not value < limit else max(value, -limit)
