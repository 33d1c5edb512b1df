# The best few of many scores, without sorting them all.

from libc.stdint cimport int32_t

ctypedef fused Score:
    float
    double


cdef inline void find_best(
    const Score* scores, Py_ssize_t total, int32_t* best, Py_ssize_t count
) noexcept nogil:
    """Find the places of the `count` highest, from the top. A tie goes to the earlier one."""
    cdef Py_ssize_t i, place, filled = 0
    cdef Score bar = 0
    for i in range(total):
        if filled == count and not scores[i] > bar:
            continue
        place = min(filled, count - 1)
        while place and scores[i] > scores[best[place - 1]]:
            best[place] = best[place - 1]
            place -= 1
        best[place] = i
        filled = min(filled + 1, count)
        bar = scores[best[filled - 1]]
