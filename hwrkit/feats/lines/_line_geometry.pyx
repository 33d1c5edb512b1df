"""Measure a text line, and redraw it along a mesh.

All measures come from the left and right edges of the strokes. So the width of the pen does not
count, and neither do ruled lines, dashes and underlining, which have hardly any such edges.
"""

import numpy as np

from libc.math cimport exp, fabs, sqrt
from libc.stdint cimport uint8_t
from libc.stdlib cimport abs


cdef enum:
    SLANTS = 21  # that are tried, from -MAX_SLANT to MAX_SLANT
    FAINT = 47  # ink up to this value has no edges, and ink from FAINT + RAMP on has whole ones
    RAMP = 73

cdef double MAX_SLANT = 1.25, MAX_SLOPE = 0.5
# In spreads:
cdef double SMOOTHING = 16  # the standard deviation of the centre line's window
cdef double MAX_GAP = 3  # of a gap, that counts towards the distance between strokes
cdef double MIN_EDGES = 6  # pixels of edge, below which a line is blank


cdef struct Edge:
    float x
    float y
    float strength  # up to 1
    float offset  # below the centre line


def measure(const uint8_t[:, ::1] ink):
    """Measure (centre, left, right, spread, slant, pitch) in pixels. A blank line gives None.

    centre   (width,) the y of the middle of the writing at each x
    left     where the strokes start and, at `right`, end, once they stand upright
    spread   their mean distance from the centre line
    slant    how far they move right for each pixel down
    pitch    the mean distance from one stroke to the next, along the centre line
    """
    cdef Py_ssize_t count = count_edges(ink), width = ink.shape[1]
    if not count:
        return None
    cdef float[:, ::1] store = np.empty((count, 4), np.float32)
    cdef Edge* edges = <Edge*>&store[0, 0]
    centre_line = np.empty(width, np.float32)
    cdef float[::1] centre = centre_line
    cdef double[:, ::1] scratch = np.empty((2, width + 3 * ink.shape[0] + 4))
    cdef double spread, slant, total = 0
    cdef (double, double, double) extent
    cdef Py_ssize_t i
    with nogil:
        find_edges(ink, edges)
        for i in range(count):
            total += edges[i].strength
    if total < MIN_EDGES:
        return None
    with nogil:
        fit_slope(edges, count, centre)
        spread = fit_spread(edges, count, centre)
        for _ in range(2):
            follow_centre(edges, count, spread, centre, scratch)
            spread = fit_spread(edges, count, centre)
        slant = fit_slant(edges, count, spread, ink.shape[0], scratch[0])
        extent = fit_extent(edges, count, spread, slant, ink.shape[0], scratch[0])
    return centre_line, extent[0], extent[1], spread, slant, extent[2]


def redraw(const uint8_t[:, ::1] ink, const float[:, :, ::1] mesh, Py_ssize_t span):
    """float32 (columns, rows) in 0..1, with `span` columns from each knot of the mesh to the next.

    `mesh` is (knots, 2 * rows, 2): the x and y in `ink` of two points in each row, at each knot.
    A pixel is the mean of 2 x 2 points, which suits up to about 3 pixels of `ink` for each.
    """
    if mesh.shape[0] < 2 or mesh.shape[1] % 2 or mesh.shape[2] != 2 or span < 1:
        raise ValueError("the mesh has the wrong shape")
    result = np.zeros(((mesh.shape[0] - 1) * span, mesh.shape[1] // 2), np.float32)
    cdef float[:, ::1] out = result
    cdef const uint8_t[:, ::1] framed = np.pad(ink, (1, 2))  # paper, so that no read is checked
    cdef float[:, ::1] places = np.empty((2, 2 * mesh.shape[1]), np.float32)
    cdef Py_ssize_t column, knot, half, row, point
    cdef float share, total
    with nogil:
        for column in range(out.shape[0]):
            knot = column // span
            for half in range(2):
                share = (2 * (column % span) + half + 0.5) / (2 * span)
                place_points(
                    &mesh[knot, 0, 0], mesh.shape[1], share, ink.shape[1], ink.shape[0],
                    &places[half, 0],
                )
            for row in range(out.shape[1]):
                total = 0
                for half in range(2):
                    for point in range(2 * row, 2 * row + 2):
                        total += interpolated(
                            &framed[0, 0], framed.shape[1],
                            places[half, 2 * point], places[half, 2 * point + 1],
                        )
                out[column, row] = total * <float>(0.25 / 255)
    return result


cdef inline void place_points(
    const float* knot, Py_ssize_t points, float share, float width, float height, float* places
) noexcept nogil:
    """Find the x and y in the framed ink of points that are `share` of the way to the next knot.

    Those beyond the frame, and any NaN, come to lie on it.
    """
    cdef const float* following = knot + 2 * points
    cdef float ends[2]
    cdef float place, one = 1, zero = 0
    cdef Py_ssize_t point, axis, i
    ends[0], ends[1] = width + one, height + one
    for point in range(points):
        for axis in range(2):
            i = 2 * point + axis
            place = (one - share) * knot[i] + share * following[i] + one
            place = place if place > zero else zero
            places[i] = place if place < ends[axis] else ends[axis]


cdef inline float interpolated(
    const uint8_t* ink, Py_ssize_t width, float x, float y
) noexcept nogil:
    """Interpolate bilinearly, with pixel centres at whole coordinates."""
    cdef int left = <int>x, top = <int>y
    cdef float across = x - left, down = y - top
    cdef const uint8_t* above = ink + top * width + left
    cdef const uint8_t* below = above + width
    cdef float upper = above[0] + across * (above[1] - above[0])
    cdef float lower = below[0] + across * (below[1] - below[0])
    return upper + down * (lower - upper)


cdef inline uint8_t level_of(uint8_t ink) noexcept nogil:
    return FAINT if ink < FAINT else FAINT + RAMP if ink > FAINT + RAMP else ink


cdef Py_ssize_t count_edges(const uint8_t[:, ::1] ink) noexcept nogil:
    cdef Py_ssize_t x, y, count = 0
    cdef int in_row
    for y in range(ink.shape[0]):
        in_row = 0
        for x in range(1, ink.shape[1]):
            in_row += level_of(ink[y, x]) != level_of(ink[y, x - 1])
        count += in_row
    return count


cdef void find_edges(const uint8_t[:, ::1] ink, Edge* edges) noexcept nogil:
    """Where ink leaves the image is no edge."""
    cdef Py_ssize_t x, y
    cdef int before, level, value
    cdef uint8_t levels[256]
    cdef float strengths[RAMP + 1]
    for value in range(256):
        levels[value] = level_of(value)
    for value in range(RAMP + 1):
        strengths[value] = value / <float>RAMP
    for y in range(ink.shape[0]):
        before = levels[ink[y, 0]]
        for x in range(1, ink.shape[1]):
            level = levels[ink[y, x]]
            if level != before:
                edges[0] = Edge(x - 0.5, y, strengths[abs(level - before)], 0)
                edges += 1
                before = level


cdef void fit_slope(const Edge* edges, Py_ssize_t count, float[::1] centre) noexcept nogil:
    """Fit a straight centre line, by least squares."""
    cdef double mass = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0
    cdef Py_ssize_t i
    for i in range(count):
        mass += edges[i].strength
        x += edges[i].strength * edges[i].x
        y += edges[i].strength * edges[i].y
    x /= mass
    y /= mass
    for i in range(count):
        xx += edges[i].strength * (edges[i].x - x) * (edges[i].x - x)
        xy += edges[i].strength * (edges[i].x - x) * (edges[i].y - y)
        yy += edges[i].strength * (edges[i].y - y) * (edges[i].y - y)
    # In a short word, the tall letters say more than the slope does. The ridge keeps it level.
    cdef double level = 1e-9 + 300 * (yy - xy * xy / (xx + 1e-9)) ** 2 / (xx + 1e-9)
    cdef double slope = min(max(xy / (xx + level), -MAX_SLOPE), MAX_SLOPE)
    for i in range(centre.shape[0]):
        centre[i] = y + slope * (i - x)


cdef double fit_spread(Edge* edges, Py_ssize_t count, const float[::1] centre) noexcept nogil:
    """Also sets the offsets. Far edges, as of the next line, count less and less."""
    cdef double spread = 1e9, mass, total, weight
    cdef Py_ssize_t i
    for i in range(count):
        edges[i].offset = edges[i].y - centre[<Py_ssize_t>edges[i].x]
    for _ in range(3):
        mass = total = 1e-9
        for i in range(count):
            weight = edges[i].strength * nearness(edges[i].offset / (6 * spread))
            mass += weight
            total += weight * fabs(edges[i].offset)
        spread = max(total / mass, 1)
    return spread


cdef inline double nearness(double distance) noexcept nogil:
    """Compute Tukey's biweight: 1 at 0, and 0 from 1 on."""
    cdef double rest = max(1 - distance * distance, 0)
    return rest * rest


cdef void follow_centre(
    const Edge* edges, Py_ssize_t count, double spread, float[::1] centre, double[:, ::1] sums
) noexcept nogil:
    """Move the centre line to the local mean of the edges near it, which is the x-height's zone."""
    cdef Py_ssize_t i, x, width = centre.shape[0]
    cdef double weight, mass = 0
    sums[:, :width] = 0
    for i in range(count):
        weight = edges[i].strength * nearness(edges[i].offset / (4 * spread))
        sums[0, <Py_ssize_t>edges[i].x] += weight
        sums[1, <Py_ssize_t>edges[i].x] += weight * edges[i].offset
        mass += weight
    for i in range(2):
        smooth(&sums[i, 0], width, SMOOTHING * spread)
    for x in range(width):
        centre[x] += sums[1, x] / (sums[0, x] + 0.1 * mass / width + 1e-9)


cdef void smooth(double* values, Py_ssize_t count, double deviation) noexcept nogil:
    """Smooth nearly as a Gaussian does, by two exponential filters each way, in time linear in
    `count`.
    """
    cdef double kept = exp(-2 / deviation), state
    cdef Py_ssize_t i
    for _ in range(2):
        state = 0
        for i in range(count):
            state = kept * state + (1 - kept) * values[i]
            values[i] = state
        state *= kept / (1 + kept)  # what the filter would bring back from beyond the end
        for i in range(count - 1, -1, -1):
            state = kept * state + (1 - kept) * values[i]
            values[i] = state


cdef Py_ssize_t project(
    const Edge* edges, Py_ssize_t count, double slant, double step, Py_ssize_t height,
    double[::1] profile,
) noexcept nogil:
    """Add up the edges along the slant, in bins of `step` >= 1 pixels from x = -1.5 * height."""
    cdef Py_ssize_t i, cell, cells = <Py_ssize_t>((profile.shape[0] - 2) / step) + 2
    cdef double place, beyond, strength, per_pixel = 1 / step, end = cells - 1
    cdef double* bins = &profile[0]
    profile[:cells] = 0
    for i in range(count):
        place = (edges[i].x - slant * edges[i].offset + 1.5 * height) * per_pixel
        if 0 <= place < end:
            cell, strength = <Py_ssize_t>place, edges[i].strength
            beyond = strength * (place - cell)
            bins[cell] += strength - beyond
            bins[cell + 1] += beyond
    return cells


cdef double fit_slant(
    const Edge* edges, Py_ssize_t count, double spread, Py_ssize_t height, double[::1] profile
) noexcept nogil:
    """Find the slant along which the edges pile up most, between the tried ones by a parabola."""
    cdef double peaks[SLANTS]
    cdef double interval = 2 * MAX_SLANT / (SLANTS - 1), shift = 0
    cdef Py_ssize_t i, cell, best = SLANTS // 2
    for i in range(SLANTS):
        peaks[i] = 0
        for cell in range(
            project(edges, count, i * interval - MAX_SLANT, max(spread / 4, 1.5), height, profile)
        ):
            peaks[i] += profile[cell] * profile[cell]
        peaks[i] = sqrt(peaks[i])
    for i in range(SLANTS):
        if peaks[i] > peaks[best]:
            best = i
    if 0 < best < SLANTS - 1:
        shift = (peaks[best + 1] - peaks[best - 1]) / (
            2 * (2 * peaks[best] - peaks[best - 1] - peaks[best + 1]) + 1e-9
        )
    return (best + shift) * interval - MAX_SLANT


cdef (double, double, double) fit_extent(
    const Edge* edges, Py_ssize_t count, double spread, double slant, Py_ssize_t height,
    double[::1] profile,
) noexcept nogil:
    """Find the left end, the right end and the pitch."""
    cdef Py_ssize_t i, first = -1, last = 0
    cdef double length = spread, crossings = 1
    for i in range(project(edges, count, slant, 1, height, profile)):
        if profile[i] > 0:
            length += min(i - last, MAX_GAP * spread) if first >= 0 else 0
            first = i if first < 0 else first
            last = i
    # The biweight covers 16 / 15 of its half width in rows, and a stroke has two edges in each.
    for i in range(count):
        crossings += (
            edges[i].strength * nearness(edges[i].offset / (2 * spread)) * 15 / (64 * spread)
        )
    return max(first, 0) - 1.5 * height, last - 1.5 * height, length / crossings
