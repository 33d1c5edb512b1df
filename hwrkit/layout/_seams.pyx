"""Find seams (Avidan and Shamir 2007): the cheapest paths across a grid of costs."""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport int32_t


def cheapest_paths(costs, float bending):
    """Find the place of each path in each column, as (paths, columns).

    `costs` is (paths, columns, places). A path also pays `bending` for each place that it moves.
    """
    cdef float[:, :, ::1] totals = np.array(costs, np.float32, order="C")
    cdef Py_ssize_t columns = totals.shape[1], places = totals.shape[2], path, column
    if not columns * places:
        raise ValueError("the costs are empty")
    result = np.empty((totals.shape[0], columns), np.int32)
    cdef int32_t[:, ::1] chosen = result
    cdef float[::1] reached = np.empty(places, np.float32)
    cdef int32_t place
    with nogil:
        for path in range(totals.shape[0]):
            for column in range(1, columns):
                advance(&totals[path, column - 1, 0], bending, reached, &totals[path, column, 0])
            place = cheapest(&totals[path, columns - 1, 0], places, 0, 0)
            for column in range(columns - 1, -1, -1):
                if column < columns - 1:
                    place = cheapest(&totals[path, column, 0], places, place, bending)
                chosen[path, column] = place
    return result


cdef void advance(
    const float* before, float bending, float[::1] reached, float* costs
) noexcept nogil:
    """Add the cheapest way to each place, by a pass in each direction."""
    cdef Py_ssize_t place, last = reached.shape[0] - 1
    reached[0] = before[0]
    for place in range(1, last + 1):
        reached[place] = min(before[place], reached[place - 1] + bending)
    costs[last] += reached[last]
    for place in range(last - 1, -1, -1):
        reached[place] = min(reached[place], reached[place + 1] + bending)
        costs[place] += reached[place]


cdef int32_t cheapest(
    const float* totals, Py_ssize_t places, int32_t following, float bending
) noexcept nogil:
    cdef int32_t place, best = 0
    cdef float cost, least = totals[0] + bending * following
    for place in range(1, places):
        cost = totals[place] + bending * fabsf(place - following)
        if cost < least:
            best, least = place, cost
    return best
