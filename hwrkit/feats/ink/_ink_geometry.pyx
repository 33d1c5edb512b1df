"""Clean a line of ink, and bring it level and upright, at a standard size.

Lengths are taken along the pen's path, so neither the device's rate nor its units count. The *size*
is the usual height of a stroke, and the *spread* the mean distance of the ink from its centre line.
"""

import numpy as np

from libc.math cimport INFINITY, atan, cos, exp, fabs, sin
from libc.stdint cimport uint8_t

from hwrkit.feats.strokes cimport Point, length_of

# A step is a glitch of the recorder if it is this many usual steps and sizes long.
cdef double GLITCH_STEPS = 6, GLITCH_SIZES = 1.5, MAX_STEP = 8
cdef Py_ssize_t STRAY_POINTS = 2  # that a glitch may have
# In sizes:
cdef double JITTER = 0.07  # within which points count as one
cdef double SMOOTHING = 6  # of the centre line
cdef double STRAY_BESIDE = 6, STRAY_ABOVE = 3  # from where a stroke is no part of the line
cdef double MIN_SPREAD = 0.12
# In spreads:
cdef double LETTER = 3  # its width; a stroke that lies further back than that was delayed
cdef double FLAT = 1.3  # the height of a dot or a bar


cdef struct Place:
    double x
    double y
    double starts_stroke
    double source  # the number of the point in the ink


def normalise(const double[:, ::1] points):
    """Normalise a line of ink.

    Returns float64 (n, 4) as `Place`, in spreads and with y from the centre line; or None if it is
    blank.

    A delayed stroke, as a dot or a bar often is, moves to where the pen first passed it.
    """
    if points.shape[1] != 3 or not points.shape[0]:
        raise ValueError("the points have the wrong shape")
    cdef const Point* given = <const Point*>&points[0, 0]
    cdef Py_ssize_t count = points.shape[0]
    scratch = np.empty(count)
    cdef double[::1] values = scratch
    cdef double step = upper_quartile(scratch[:list_steps(given, count, &values[0])])
    cdef double size = upper_quartile(
        scratch[:list_sizes(given, count, 2 * GLITCH_STEPS * step, &values[0])]
    )
    if not size > 1e-100:
        return None
    cdef double[:, ::1] rows = np.empty((count, 4))
    cdef Place* places = <Place*>&rows[0, 0]
    cdef double[:, ::1] sums = np.empty((2, count + 2))
    cdef uint8_t[::1] is_glitch = np.zeros(count, np.uint8)
    cdef double glitch = min(max(GLITCH_STEPS * step, GLITCH_SIZES * size), MAX_STEP * size)
    with nogil:
        mark_glitches(given, count, glitch, &is_glitch[0])
        count = thin_out(given, count, &is_glitch[0], glitch, size, places)
        count = level(places, count)
        count = follow_centre(places, count, sums)
        stand_upright(places, count)
        writing_order(places, count, &values[0])
    if count < 2:
        return None
    return in_order(places, scratch[:count].argsort(kind="stable"))


cdef in_order(const Place* places, const Py_ssize_t[::1] order):
    """Put the places into writing order. A stroke also starts wherever the order jumps."""
    result = np.empty((order.shape[0], 4))
    cdef double[:, ::1] rows = result
    cdef Place* out = <Place*>&rows[0, 0]
    cdef Py_ssize_t i
    for i in range(order.shape[0]):
        out[i] = places[order[i]]
        if i == 0 or order[i] != order[i - 1] + 1:
            out[i].starts_stroke = 1
    return result


cdef double upper_quartile(values):
    """Find the upper quartile of some values, which it reorders."""
    cdef Py_ssize_t place = 3 * (len(values) - 1) // 4
    if not len(values):
        return 0
    values.partition(place)
    return values[place]


cdef inline double distance(const Point* points, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return length_of(points[i].x - points[j].x, points[i].y - points[j].y)


cdef Py_ssize_t list_steps(const Point* points, Py_ssize_t count, double* out) noexcept nogil:
    cdef Py_ssize_t i, found = 0
    for i in range(1, count):
        out[found] = distance(points, i, i - 1)
        found += out[found] > 0 and not points[i].starts_stroke
    return found


cdef Py_ssize_t list_sizes(
    const Point* points, Py_ssize_t count, double jump, double* out
) noexcept nogil:
    """Of the runs between pen lifts and jumps, but for those that are dots beside the others."""
    cdef Py_ssize_t i, first = 0, found = 0, kept = 0
    cdef double top = INFINITY, bottom = -INFINITY, mean = 0
    for i in range(count):
        top, bottom = min(top, points[i].y), max(bottom, points[i].y)
        if i + 1 == count or points[i + 1].starts_stroke or distance(points, i, i + 1) > jump:
            out[found] = max(bottom - top, 0.1 * fabs(points[i].x - points[first].x))
            mean += out[found]
            found, first, top, bottom = found + 1, i + 1, INFINITY, -INFINITY
    for i in range(found):
        out[kept] = out[i]
        kept += out[i] > 0.2 * mean / found
    return kept


cdef void mark_glitches(
    const Point* points, Py_ssize_t count, double glitch, uint8_t* marks
) noexcept nogil:
    """Mark the short runs of points that a jump parts from the rest of their stroke."""
    cdef Py_ssize_t i, j, first = 0
    cdef bint ends
    for i in range(1, count + 1):
        ends = i == count or points[i].starts_stroke
        if ends or distance(points, i, i - 1) > glitch:
            if i - first <= STRAY_POINTS and not (ends and points[first].starts_stroke):
                for j in range(first, i):
                    marks[j] = True
            first = i


cdef Py_ssize_t thin_out(
    const Point* points, Py_ssize_t count, const uint8_t* is_glitch, double glitch, double size,
    Place* out,
) noexcept nogil:
    """Keep the ends of the strokes and the points that have moved on, in sizes."""
    cdef Py_ssize_t i, last = -1, kept = 0
    cdef bint starts = True, ends
    for i in range(count):
        starts |= points[i].starts_stroke != 0
        if is_glitch[i]:
            continue
        starts = starts or distance(points, i, last) > glitch + JITTER * size
        ends = i + 1 == count or points[i + 1].starts_stroke
        if starts or distance(points, i, last) > (0 if ends else JITTER * size):
            out[kept] = Place(points[i].x / size, points[i].y / size, starts, i)
            kept, last, starts = kept + 1, i, False
    return kept


cdef inline double weight(const Place* places, Py_ssize_t i) noexcept nogil:
    """Weigh the step to point i. Those up and down count most, so bars and joins hardly do."""
    if places[i].starts_stroke:
        return 0
    return fabs(places[i].y - places[i - 1].y) + 0.05 * fabs(places[i].x - places[i - 1].x)


cdef inline double middle_y(const Place* places, Py_ssize_t i) noexcept nogil:
    return (places[i].y + places[i - 1].y) / 2


cdef Py_ssize_t level(Place* places, Py_ssize_t count) noexcept nogil:
    """Turn the line about its middle, by least squares. The ridge keeps a short word as it is."""
    cdef double mass = 0, x = 0, y = 0, xx = 0, xy = 0, angle
    cdef Py_ssize_t i
    for i in range(1, count):
        mass += weight(places, i)
        x += weight(places, i) * places[i].x
        y += weight(places, i) * middle_y(places, i)
    if not mass > 0:
        return 0
    x, y = x / mass, y / mass
    for i in range(1, count):
        xx += weight(places, i) * (places[i].x - x) * (places[i].x - x)
        xy += weight(places, i) * (places[i].x - x) * (middle_y(places, i) - y)
    angle = atan(xy / (xx + 4 * mass * mass / (xx + 1e-9)))
    for i in range(count):
        places[i].x, places[i].y = (
            (places[i].x - x) * cos(angle) + (places[i].y - y) * sin(angle),
            (places[i].y - y) * cos(angle) - (places[i].x - x) * sin(angle),
        )
    return count


cdef Py_ssize_t follow_centre(Place* places, Py_ssize_t count, double[:, ::1] sums) noexcept nogil:
    """Take y from the local mean of the ink, and drop the points that are far from all of it."""
    cdef double left = INFINITY, right = -INFINITY, mass = 0, place, kept_share, state
    cdef Py_ssize_t i, side, cell, kept = 0
    cdef bint starts = True
    for i in range(1, count):
        if weight(places, i) > JITTER / 2:
            left, right = min(left, places[i].x), max(right, places[i].x)
    if left > right:
        return count
    cdef Py_ssize_t cells = <Py_ssize_t>min(right - left, count) + 2
    cdef double per_size = (cells - 2) / (right - left + 1e-9)
    sums[:, :cells] = 0
    for i in range(1, count):
        if fabs(places[i].y) < 2 * STRAY_ABOVE:
            cell = <Py_ssize_t>((min(max(places[i].x, left), right) - left) * per_size + 0.5)
            sums[0, cell] += weight(places, i)
            sums[1, cell] += weight(places, i) * middle_y(places, i)
            mass += weight(places, i)
    kept_share = exp(-1.4 / SMOOTHING)
    for side in range(2):
        state = 0
        for cell in range(cells):
            state = sums[side, cell] = kept_share * state + (1 - kept_share) * sums[side, cell]
        state *= kept_share / (1 + kept_share)
        for cell in range(cells - 1, -1, -1):
            state = sums[side, cell] = kept_share * state + (1 - kept_share) * sums[side, cell]
    for cell in range(cells):
        sums[1, cell] /= sums[0, cell] + 0.1 * mass / cells + 1e-9
    for i in range(count):
        place = (min(max(places[i].x, left), right) - left) * per_size
        cell = <Py_ssize_t>place
        places[i].y -= sums[1, cell] + (place - cell) * (sums[1, cell + 1] - sums[1, cell])
        starts |= places[i].starts_stroke != 0
        if (
            fabs(places[i].y) < STRAY_ABOVE
            and left - STRAY_BESIDE < places[i].x < right + STRAY_BESIDE
        ):
            places[kept] = Place(places[i].x, places[i].y, starts, places[i].source)
            kept, starts = kept + 1, False
        else:
            starts = True
    return kept


cdef void stand_upright(Place* places, Py_ssize_t count) noexcept nogil:
    """Shear by the mean slant of the steep steps, as far as there are enough; and scale."""
    cdef double mass = 1e-9, spread = 0, steep = 2, slant = 0, dx, dy, above, below
    cdef Py_ssize_t i
    for i in range(1, count):
        if not places[i].starts_stroke:
            above, below = places[i - 1].y, places[i].y
            dx, dy = places[i].x - places[i - 1].x, below - above
            mass += weight(places, i)
            # The mean of |y| along the step, so that it does not matter how long the steps are.
            spread += weight(places, i) * (
                fabs(above + below) / 2 if above * below >= 0
                else (above * above + below * below) / (2 * fabs(dy))
            )
            if fabs(dx) < 1.2 * dy:
                steep, slant = steep + dy, slant + dx
    spread = max(spread / mass, MIN_SPREAD)
    for i in range(count):
        places[i].x = (places[i].x - slant / steep * places[i].y) / spread
        places[i].y /= spread


cdef void writing_order(const Place* places, Py_ssize_t count, double* keys) noexcept nogil:
    """Compute keys to sort by: how far right the pen had come, or for a delayed stroke where it
    lies.

    A flat stroke always counts as delayed, so that it does not matter when it was written.
    """
    cdef double frontier = -INFINITY, key = -INFINITY, left, right, top, bottom
    cdef Py_ssize_t i, first = 0, end
    cdef bint is_delayed
    while first < count:
        left = right = places[first].x
        top = bottom = places[first].y
        end = first + 1
        while end < count and not places[end].starts_stroke:
            left, right = min(left, places[end].x), max(right, places[end].x)
            top, bottom = min(top, places[end].y), max(bottom, places[end].y)
            end += 1
        is_delayed = right < frontier - LETTER or bottom - top < FLAT
        for i in range(first, end):
            if is_delayed:
                keys[i] = (left + right) / 2 + LETTER / 3
            else:
                # Only a stroke that is wider than a letter is cut open for another.
                key = max(key, places[i].x if right - left > LETTER else (left + right) / 2)
                keys[i] = key
                frontier = max(frontier, right)
        first = end
