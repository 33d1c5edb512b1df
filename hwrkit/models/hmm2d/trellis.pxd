# What both decoders work on: one image against one class.
#
# block    column * rows + row
# axis     ACROSS or DOWN
# side     where a score comes from: the block BEFORE along an axis, or the one AFTER
# offset   target - source of an arc. A grid has few distinct ones (six), so a Viterbi step is a
#          few shifted vector loads, with minus infinity as the weight wherever there is no arc.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from hwrkit.kernels.simd cimport load, splat, vec, vmax


cdef enum:
    ACROSS = 0
    DOWN = 1
    BEFORE = 0
    AFTER = 1


cdef struct Trellis:
    Py_ssize_t rows
    Py_ssize_t columns
    Py_ssize_t states
    Py_ssize_t stride  # states, rounded up to whole vectors
    Py_ssize_t offset_count
    const int32_t* offsets  # (axis, offset_count)
    # (axis, side, offset_count + 1, stride), by the state that receives the score. The extra
    # row holds the ends of a line: the initial log probabilities, and 0 where it may exit.
    float* weights
    int32_t* live  # (rows, 2): the range of vectors of states that pruning leaves to each row
    # Each of these is (blocks, stride).
    float* emissions
    float* outgoing[2]  # by axis; minus infinity outside `live`, and padded for the shifted loads
    float* incoming[2][2]  # by axis and side


cdef inline const float* weights_of(const Trellis* t, int axis, int side) noexcept nogil:
    return t.weights + (2 * axis + side) * (t.offset_count + 1) * t.stride


cdef inline const float* line_end(const Trellis* t, int axis, int side) noexcept nogil:
    return weights_of(t, axis, side) + t.offset_count * t.stride


cdef inline Py_ssize_t neighbour(
    const Trellis* t, Py_ssize_t row, Py_ssize_t column, int axis, int side
) noexcept nogil:
    """The block on that side, or -1 at the edge."""
    if axis == ACROSS:
        column += 2 * side - 1
    else:
        row += 2 * side - 1
    return column * t.rows + row if 0 <= row < t.rows and 0 <= column < t.columns else -1


cdef inline vec best_arrival(
    const Trellis* t, const float* scores, Py_ssize_t source, int axis, int side, Py_ssize_t state
) noexcept nogil:
    """Find the best of the `source` block's scores plus an arc, for a vector of states.

    Skips NaN.
    """
    if source < 0:
        return load(line_end(t, axis, side) + state)
    cdef const float* weights = weights_of(t, axis, side) + state
    cdef const int32_t* offsets = t.offsets + axis * t.offset_count
    cdef vec best = splat(-INFINITY)
    cdef Py_ssize_t i
    scores += source * t.stride + state
    for i in range(t.offset_count):
        best = vmax(load(scores + (2 * side - 1) * offsets[i]) + load(weights + i * t.stride), best)
    return best


cdef inline float arc_weight(
    const Trellis* t, int axis, int side, Py_ssize_t state, Py_ssize_t other
) noexcept nogil:
    """Of the arc between `state` and the state `other` of its neighbour on that side."""
    cdef Py_ssize_t i
    for i in range(t.offset_count):
        if state + (2 * side - 1) * t.offsets[axis * t.offset_count + i] == other:
            return weights_of(t, axis, side)[i * t.stride + state]
    return -INFINITY


cdef inline int32_t best_state(const Trellis* t, const float* scores) noexcept nogil:
    cdef int32_t state, best = 0
    cdef float highest = -INFINITY
    for state in range(t.states):
        if scores[state] > highest:
            best, highest = state, scores[state]
    return best
