"""The Viterbi algorithm for a chain of symbols on a posteriorgram, with no trellis.

Each symbol has two states: one that emits it, and the rest that follows, as CTC's blank does. A
path carries a tag along, such as the frame at which it began, so nothing is traced back.
"""

import numpy as np

from libc.stdint cimport int32_t

cdef enum:
    IMPOSSIBLE = 1 << 29
    # The slots that every chain has. Those of its letters follow.
    BLANK = 0
    SPACE = 1
    WALL = 2
    OTHER_LETTER = 3
    BLANK_OR_SPACE = 4
    BLANK_OR_LETTER = 5


def advance(
    const int32_t[::1] slots,  # (entries,): what each entry of the posteriorgram says
    const int32_t[::1] costs,  # (entries,): 0 starts a frame
    const int32_t[:, ::1] chain,  # (symbols, 2): the slot that each state emits
    int32_t[:, ::1] totals,  # (symbols, 2), in and out: the cost of the best path to each state
    int32_t[:, ::1] tags,  # (symbols, 2), in and out
    int32_t floor,  # the cost of what a frame does not list, and of a symbol that is left out
    bint restarts,  # a path may begin at any frame, and has the next one as its tag
):
    """Move the paths through some frames.

    Returns the total and the tag of the last symbol's first state, as int32 (frames, 2).
    """
    cdef Py_ssize_t entries = slots.shape[0], symbols = chain.shape[0]
    shape = symbols, 2
    if (
        costs.shape[0] != entries or not symbols or not entries or costs[0]
        or (chain.shape[0], chain.shape[1]) != shape
        or (totals.shape[0], totals.shape[1]) != shape or (tags.shape[0], tags.shape[1]) != shape
        or min(np.min(slots), np.min(chain)) < 0
    ):
        raise ValueError("the chain does not fit the posteriorgram")
    cdef int32_t[::1] cost_of = np.empty(
        max(np.max(slots), np.max(chain), BLANK_OR_LETTER) + 1, np.int32
    )
    result = np.empty((entries - np.count_nonzero(costs), 2), np.int32)
    cdef int32_t[:, ::1] ends = result
    cdef Py_ssize_t entry = 0, frame
    with nogil:
        for frame in range(ends.shape[0]):
            entry = read_frame(slots, costs, entry, floor, cost_of)
            if not cost_of[WALL]:
                totals[:, :] = IMPOSSIBLE
                cost_of[SPACE] = 0
            step(cost_of, chain, totals, tags, floor, frame + 1 if restarts else -1)
            ends[frame, 0] = totals[symbols - 1, 0]
            ends[frame, 1] = tags[symbols - 1, 0]
    return result


cdef inline Py_ssize_t read_frame(
    const int32_t[::1] slots,
    const int32_t[::1] costs,
    Py_ssize_t entry,
    int32_t floor,
    int32_t[::1] cost_of,  # (slots,), out
) noexcept nogil:
    """Fill in the cost of each slot, and return the next frame's first entry."""
    cost_of[:] = floor
    while True:
        cost_of[slots[entry]] = min(cost_of[slots[entry]], costs[entry])
        if slots[entry] != SPACE:
            cost_of[BLANK_OR_LETTER] = min(cost_of[BLANK_OR_LETTER], costs[entry])
        entry += 1
        if entry == slots.shape[0] or not costs[entry]:
            cost_of[BLANK_OR_SPACE] = min(cost_of[BLANK], cost_of[SPACE])
            return entry


cdef inline void step(
    const int32_t[::1] cost_of,
    const int32_t[:, ::1] chain,
    int32_t[:, ::1] totals,
    int32_t[:, ::1] tags,
    int32_t floor,
    int32_t fresh_tag,  # of a path that begins here, or -1 if none may
) noexcept nogil:
    # The two states of the symbol before, as the last frame left them, and its rest in this frame.
    cdef int32_t old_emit = IMPOSSIBLE, old_rest = 0 if fresh_tag >= 0 else IMPOSSIBLE
    cdef int32_t old_emit_tag = 0, old_rest_tag = fresh_tag
    cdef int32_t new_rest = IMPOSSIBLE, new_rest_tag = 0
    cdef int32_t emit, emit_tag, rest, rest_tag, slot_before = -1
    cdef Py_ssize_t symbol
    for symbol in range(chain.shape[0]):
        emit, emit_tag = totals[symbol, 0], tags[symbol, 0]
        rest, rest_tag = totals[symbol, 1], tags[symbol, 1]
        if emit < rest:
            rest, rest_tag = emit, emit_tag
        if old_rest <= emit:
            emit, emit_tag = old_rest, old_rest_tag
        if old_emit < emit and chain[symbol, 0] != slot_before:  # a double letter needs a blank
            emit, emit_tag = old_emit, old_emit_tag
        old_emit, old_emit_tag = totals[symbol, 0], tags[symbol, 0]
        old_rest, old_rest_tag = totals[symbol, 1], tags[symbol, 1]
        emit = min(emit + cost_of[chain[symbol, 0]], IMPOSSIBLE)
        rest = min(rest + cost_of[chain[symbol, 1]], IMPOSSIBLE)
        if new_rest + floor < rest:  # the writer left the symbol out
            rest, rest_tag = new_rest + floor, new_rest_tag
        if fresh_tag >= 0 and not symbol and chain[0, 1] == BLANK_OR_SPACE:
            rest_tag = fresh_tag  # since the text has not begun yet
        totals[symbol, 0], tags[symbol, 0] = emit, emit_tag
        totals[symbol, 1], tags[symbol, 1] = rest, rest_tag
        new_rest, new_rest_tag = (emit, emit_tag) if emit < rest else (rest, rest_tag)
        slot_before = chain[symbol, 0]
