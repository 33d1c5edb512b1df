"""The loss of connectionist temporal classification, by forward-backward (Graves and others, 2006).

A transcript of n symbols has 2n + 1 states: its symbols, with a blank before, between and after
them. Unit 0 is the blank, and symbol i is unit i + 1. Scores are logs to the base 2, and a frame's
states lie side by side, so that each step is a few vector operations.
"""

import numpy as np

from libc.math cimport M_LN2, M_LOG2E, exp2, log2
from libc.stdint cimport int64_t

from hwrkit.kernels.simd cimport (
    LANES, load, splat, store, vec, vexp2, vlog2, vmax, vmin, whole_vectors
)


cdef float NEVER = -1e30


def subtract_occupancy(const float[:, ::1] log_posteriors, symbols, float[:, ::1] slopes):
    """Subtract from `slopes` the chance of each unit in each frame, given a line's transcript.

    Both matrices are (frames, units). Returns the loss in nats. If the line is too short for its
    transcript, that is infinite and nothing is subtracted.
    """
    cdef Py_ssize_t frames = log_posteriors.shape[0], states = 2 * len(symbols) + 1, frame, state
    if not frames or slopes.shape[0] != frames or slopes.shape[1] != log_posteriors.shape[1]:
        raise ValueError("the matrices do not fit each other")
    units_of_states = np.zeros(states, np.int64)
    units_of_states[1::2] = symbols
    units_of_states[1::2] += 1
    cdef const int64_t[::1] units = units_of_states
    for state in range(states):
        if not state % 2 <= units[state] < log_posteriors.shape[1]:
            raise ValueError("a symbol has no unit")
    # The backward pass is the forward pass on the frames and the states in reverse.
    cdef const int64_t[::1] backwards = units_of_states[::-1].copy()
    cdef float[:, :, ::1] paths = np.full((2, frames + 2, whole_vectors(states) + 2), NEVER, "f4")
    cdef float[::1] shares = np.zeros(whole_vectors(states), np.float32)
    cdef double last, before_last, total
    with nogil:
        walk(log_posteriors, units, paths[0])
        last, before_last = paths[0, frames, states + 1], paths[0, frames, states]
        total = max(last, before_last) + log2(1 + exp2(-abs(last - before_last)))
    if not total > NEVER / 2:
        return float("inf")
    with nogil:
        walk(log_posteriors[::-1], backwards, paths[1])
        for frame in range(frames):
            for state in range(states):
                shares[state] = (
                    paths[0, frame + 1, state + 2] + paths[1, frames - frame, states + 1 - state]
                    - M_LOG2E * log_posteriors[frame, units[state]] - total
                )
            for state in range(shares.shape[0] // LANES):
                store(&shares[state * LANES], vexp2(vmin(load(&shares[state * LANES]), splat(0))))
            for state in range(states):
                slopes[frame, units[state]] -= shares[state]
    return -total * M_LN2


cdef void walk(
    const float[:, :] log_posteriors, const int64_t[::1] units, float[:, ::1] paths
) noexcept nogil:
    """Sum the paths that end in each state after each frame, into paths[frame + 1, state + 2].

    `paths` comes filled with NEVER. Its first row is the start, and its last row is scratch.
    """
    cdef Py_ssize_t frames = log_posteriors.shape[0], states = units.shape[0], frame, state, vector
    cdef float* skips = &paths[frames + 1, 0]  # 0 where a path may pass over the state before
    cdef const float* before
    cdef float* now
    cdef vec stay, step, skip, most, total
    for state in range(2, states):
        skips[state] = 0 if units[state] != units[state - 2] else NEVER
    paths[0, 2] = 0
    for frame in range(frames):
        before, now = &paths[frame, 2], &paths[frame + 1, 2]
        for vector in range(whole_vectors(states) // LANES):
            state = vector * LANES
            stay, step = load(before + state), load(before + state - 1)
            skip = load(before + state - 2) + load(skips + state)
            most = vmax(vmax(stay, step), skip)
            total = vexp2(stay - most) + vexp2(step - most) + vexp2(skip - most)
            store(now + state, most + vlog2(total))
        for state in range(states):
            now[state] += <float>M_LOG2E * log_posteriors[frame, units[state]]
