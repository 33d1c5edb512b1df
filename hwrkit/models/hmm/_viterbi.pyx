"""The Viterbi algorithm on a row of states, each of which leads to itself and the next two."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t


def best_path(
    const float[:, :] scores,  # (frames, any)
    const int32_t[::1] columns,  # (states,): each state's column of `scores`
    const float[:, ::1] arcs,  # (3, states): the log weights of going 0, 1 and 2 states on
    const float[::1] ends,  # (states,): the log weight of ending there
):
    """Find the state of each frame, as int32 (frames,).

    Before the first frame the path is in state 0.
    """
    cdef Py_ssize_t frames = scores.shape[0], states = columns.shape[0], frame, state, jump
    if (
        (arcs.shape[0], arcs.shape[1], ends.shape[0]) != (3, states, states) or not states
        or not 0 <= np.min(columns) <= np.max(columns) < scores.shape[1]
    ):
        raise ValueError("the states do not fit the scores")
    totals = np.full(states, -np.inf)
    cdef double[::1] best = totals
    cdef uint8_t[:, ::1] jumps = np.zeros((frames, states), np.uint8)
    cdef double total, trial
    best[0] = 0
    with nogil:
        for frame in range(frames):
            # From the right, so that the states before still hold the last frame's totals.
            for state in range(min(2 * frame + 2, states - 1), -1, -1):
                total = best[state] + arcs[0, state]
                for jump in range(1, min(state, 2) + 1):
                    trial = best[state - jump] + arcs[jump, state - jump]
                    if trial > total:
                        total = trial
                        jumps[frame, state] = jump
                best[state] = total + scores[frame, columns[state]]
    result = np.empty(frames, np.int32)
    cdef int32_t[::1] path = result
    state = np.argmax(totals + ends)
    for frame in range(frames - 1, -1, -1):
        path[frame] = state
        state -= jumps[frame, state]
    return result
