"""Score a text under a language model."""

from libc.stdint cimport int32_t

from hwrkit.lm.walking cimport Walker, advance, walker_of


def log_likelihood(automaton, const int32_t[::1] tokens, double floor):
    """Add up the natural log probabilities of running tokens, from the empty context on.

    None counts as less than `floor`.
    """
    cdef Walker walker = walker_of(automaton)
    cdef int32_t state = 0
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(tokens.shape[0]):
        if not 0 <= tokens[i] < walker.starts[1]:
            raise ValueError("the model has no such token")
        total += max(advance(&walker, &state, tokens[i]), floor)
    return total
