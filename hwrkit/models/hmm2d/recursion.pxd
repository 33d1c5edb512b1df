# The paper's decoder:
#
#   d[block, s] = emission[block, s]
#                 + (max_i (d[left, i] + log H[i, s]) + max_j (d[above, j] + log V[j, s])) / 2
#
# The halving weighs a block by the chance that a random walk from the last block passes it, so
# the top right and the bottom left of an image hardly count.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from hwrkit.models.hmm2d.trellis cimport (
    ACROSS, AFTER, BEFORE, DOWN, Trellis, best_arrival, best_state, line_end, neighbour, weights_of,
)
from hwrkit.kernels.simd cimport LANES, load, splat, store, vec


cdef inline double recursion_score(const Trellis* t) noexcept nogil:
    cdef float* d = t.outgoing[0]
    cdef Py_ssize_t row, column, left, above, v, state, place
    cdef vec total
    for column in range(t.columns):
        for row in range(t.rows):
            left = neighbour(t, row, column, ACROSS, BEFORE)
            above = neighbour(t, row, column, DOWN, BEFORE)
            for v in range(t.live[2 * row], t.live[2 * row + 1]):
                state = v * LANES
                place = (column * t.rows + row) * t.stride + state
                total = load(t.emissions + place) + splat(0.5) * (
                    best_arrival(t, d, left, ACROSS, BEFORE, state)
                    + best_arrival(t, d, above, DOWN, BEFORE, state)
                )
                if column == t.columns - 1:
                    total = total + load(line_end(t, ACROSS, AFTER) + state)
                if row == t.rows - 1:
                    total = total + load(line_end(t, DOWN, AFTER) + state)
                store(d + place, total)
    d += (t.rows * t.columns - 1) * t.stride
    return d[best_state(t, d)]


cdef inline void recursion_trace(const Trellis* t, int32_t* states) noexcept nogil:
    """The blocks to the right and below each name a state, and the one with the larger d wins."""
    cdef Py_ssize_t block, after
    cdef int axis
    cdef int32_t named
    cdef const float* d
    for block in range(t.rows * t.columns - 1, -1, -1):
        d = t.outgoing[0] + block * t.stride
        states[block] = -1
        for axis in range(2):
            after = neighbour(t, block % t.rows, block // t.rows, axis, AFTER)
            named = best_source(t, d, axis, states[after]) if after >= 0 else -1
            if named >= 0 and (states[block] < 0 or d[named] > d[states[block]]):
                states[block] = named
        if states[block] < 0:
            states[block] = best_state(t, d)


cdef inline int32_t best_source(
    const Trellis* t, const float* d, int axis, int32_t target
) noexcept nogil:
    cdef int32_t source, best = -1
    cdef float score, highest = -INFINITY
    cdef Py_ssize_t i
    for i in range(t.offset_count):
        source = target - t.offsets[axis * t.offset_count + i]
        score = d[source] + weights_of(t, axis, BEFORE)[i * t.stride + target]
        if score > highest:
            best, highest = source, score
    return best
