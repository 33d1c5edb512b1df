# The rows-and-columns decoder, in which every block has the same weight.
#
# Each row and each column is a 1D HMM, and a block's emission is split between the two that it
# lies in. For any split, the sum of their Viterbi scores bounds the best joint labelling from
# above. The first sweep splits in half. Each later sweep runs the other way, and splits anew at
# each block so that row and column have the same max-marginals there. That is dual decomposition
# by block coordinate descent, so the bound never rises.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from hwrkit.models.hmm2d.trellis cimport (
    ACROSS, AFTER, BEFORE, DOWN, Trellis, arc_weight, best_arrival, best_state, line_end, neighbour,
)
from hwrkit.kernels.simd cimport LANES, load, splat, store, vec


cdef inline double rows_columns_score(const Trellis* t, int exchanges) noexcept nogil:
    """Score a class by Viterbi along the rows and the columns.

    The last sweep always runs forwards.
    """
    cdef int left_to_do
    for left_to_do in range(exchanges, -1, -1):
        if left_to_do % 2:
            sweep(t, AFTER, left_to_do < exchanges)
        else:
            sweep(t, BEFORE, left_to_do < exchanges)
    cdef double total = 0
    cdef Py_ssize_t row, column
    for row in range(t.rows):
        total += line_score(t, ACROSS, (t.columns - 1) * t.rows + row)
    for column in range(t.columns):
        total += line_score(t, DOWN, column * t.rows + t.rows - 1)
    return total


cdef inline void sweep(const Trellis* t, int side, bint exchange) noexcept nogil:
    cdef Py_ssize_t i, j, row, column, beside, vertical, v, state, place
    cdef vec across, down, half, across_ahead, down_ahead
    for j in range(t.columns):
        column = t.columns - 1 - j if side == AFTER else j
        for i in range(t.rows):
            row = t.rows - 1 - i if side == AFTER else i
            beside = neighbour(t, row, column, ACROSS, side)
            vertical = neighbour(t, row, column, DOWN, side)
            for v in range(t.live[2 * row], t.live[2 * row + 1]):
                state = v * LANES
                place = (column * t.rows + row) * t.stride + state
                across = best_arrival(t, t.outgoing[0], beside, ACROSS, side, state)
                down = best_arrival(t, t.outgoing[1], vertical, DOWN, side, state)
                store(t.incoming[0][side] + place, across)
                store(t.incoming[1][side] + place, down)
                half = splat(0.5) * load(t.emissions + place)
                if exchange:
                    # A state that leads nowhere becomes NaN here, which every maximum skips.
                    across_ahead = load(t.incoming[0][1 - side] + place)
                    down_ahead = load(t.incoming[1][1 - side] + place)
                    half = half + splat(0.5) * (across + across_ahead + down + down_ahead)
                    across, down = -across_ahead, -down_ahead
                store(t.outgoing[0] + place, half + across)
                store(t.outgoing[1] + place, half + down)


cdef inline float line_score(const Trellis* t, int axis, Py_ssize_t last_block) noexcept nogil:
    cdef const float* scores = t.outgoing[axis] + last_block * t.stride
    cdef const float* exits = line_end(t, axis, AFTER)
    cdef float best = -INFINITY
    cdef Py_ssize_t state
    for state in range(t.states):
        if scores[state] + exits[state] > best:
            best = scores[state] + exits[state]
    return best


cdef inline void rows_columns_trace(const Trellis* t, int32_t* states) noexcept nogil:
    """From the last block back, each takes its best state given those to its right and below."""
    cdef Py_ssize_t block, row, state, place, after
    cdef int axis
    cdef float score, highest, penalty
    for block in range(t.rows * t.columns - 1, -1, -1):
        row, highest, states[block] = block % t.rows, -INFINITY, 0
        for state in range(t.live[2 * row] * LANES, min(t.live[2 * row + 1] * LANES, t.states)):
            place = block * t.stride + state
            score = t.emissions[place] + t.incoming[0][0][place] + t.incoming[1][0][place]
            for axis in range(2):
                if score > highest:
                    after = neighbour(t, row, block // t.rows, axis, AFTER)
                    if after < 0:
                        penalty = line_end(t, axis, AFTER)[state]
                    else:
                        penalty = arc_weight(t, axis, AFTER, state, states[after])
                    # Finite, because the two neighbours may leave no state that suits both.
                    score += max(penalty, <float>-1e4)
            if score > highest:
                states[block], highest = state, score
