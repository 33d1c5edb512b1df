# Walk an Automaton. Its arrays have been checked, and the caller keeps them alive.

from libc.stdint cimport int32_t, int64_t


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void* address)


cdef enum:
    UNKNOWN = 0  # the first three tokens
    START = 1
    END = 2


cdef struct Walker:
    const int64_t* starts
    const int32_t* fallbacks
    const float* backoffs
    const int32_t* tokens
    const float* weights
    const int32_t* targets


cdef inline Walker walker_of(object automaton):
    cdef const int64_t[::1] starts = automaton.starts
    cdef const int32_t[::1] fallbacks = automaton.fallbacks
    cdef const int32_t[::1] tokens = automaton.tokens, targets = automaton.targets
    cdef const float[::1] backoffs = automaton.backoffs, weights = automaton.weights
    return Walker(&starts[0], &fallbacks[0], &backoffs[0], &tokens[0], &weights[0], &targets[0])


cdef inline int64_t find_arc(
    const int64_t* starts, const int32_t* tokens, int32_t state, int32_t token
) noexcept nogil:
    """Its index, or -1. The tokens of a state rise."""
    cdef int64_t low = starts[state], high = starts[state + 1], middle
    while low < high:
        middle = (low + high) // 2
        if tokens[middle] == token:
            return middle
        low, high = (middle + 1, high) if tokens[middle] < token else (low, middle)
    return -1


cdef inline void prefetch_state(const Walker* walker, int32_t state) noexcept nogil:
    prefetch(walker.starts + state)
    prefetch(walker.fallbacks + state)
    prefetch(walker.backoffs + state)


cdef inline void prefetch_arcs(const Walker* walker, int32_t state) noexcept nogil:
    """Some time after `prefetch_state`, and before `advance`. Most states have few arcs."""
    prefetch(walker.tokens + walker.starts[state])
    prefetch(walker.weights + walker.starts[state])
    prefetch(walker.targets + walker.starts[state])
    prefetch_state(walker, walker.fallbacks[state])


cdef inline double advance(const Walker* walker, int32_t* state, int32_t token) noexcept nogil:
    """Move on by `token`, and return its log probability."""
    cdef double total = 0
    cdef int64_t arc
    while state[0]:
        arc = find_arc(walker.starts, walker.tokens, state[0], token)
        if arc >= 0:
            state[0] = walker.targets[arc]
            return total + walker.weights[arc]
        total += walker.backoffs[state[0]]
        state[0] = walker.fallbacks[state[0]]
    state[0] = walker.targets[token]
    return total + walker.weights[token]
