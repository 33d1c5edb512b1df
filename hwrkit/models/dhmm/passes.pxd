# Forward, backward and Viterbi for one sequence, with vectors across the states.
#
# A table is (BAND + symbols, width). Row j < BAND is for the step from each state to the j-th next,
# and the other rows are for emitting each symbol. It holds probabilities, or expected counts.
# Every sequence starts in state 0, and may end in any.

from libc.math cimport log

from hwrkit.kernels.exact cimport doubles_on_grid
from hwrkit.feats.streams cimport Code
from hwrkit.kernels.simd cimport (
    DOUBLES,
    doubles,
    lanes_from,
    larger,
    load_doubles,
    splat_doubles,
    store_doubles,
)


cdef enum:
    BAND = 3  # stay, next, skip
    RESCALE = 8  # steps; each takes at most the floor of 1e-8 off the total


cdef struct Chain:
    const double* table
    Py_ssize_t width
    Py_ssize_t states
    const Code* codes
    Py_ssize_t length
    double* alphas  # (length, width), and then room for 1 + BAND more rows
    double* scales  # (length // RESCALE + 1,)


cdef inline double forward(Chain c, bint viterbi) noexcept nogil:
    """Compute the log likelihood of all paths, or of the best one."""
    # Without this floor, a state that a long sequence leaves behind would reach 0, and its beta
    # infinity.
    cdef doubles floor = splat_doubles(1e-200), stay, step, skip, before, lower
    cdef Py_ssize_t t, v, s, vectors = (c.states + DOUBLES - 1) // DOUBLES
    cdef const double* emissions
    cdef double* alpha = c.alphas
    cdef double total = 0, scale
    for s in range(vectors * DOUBLES):
        alpha[s] = 0
    alpha[0] = c.table[(BAND + c.codes[0].symbol) * c.width]
    for t in range(1, c.length):
        before, scale = splat_doubles(0), 1
        emissions = c.table + (BAND + c.codes[t].symbol) * c.width
        if t % RESCALE == 0:
            scale = c.scales[t // RESCALE] = 1 / mass(alpha, c.states, False)
            total -= log(scale)
        for v in range(vectors):
            s = v * DOUBLES
            lower, before = before, load_doubles(alpha + s)
            stay = before * load_doubles(c.table + s)
            step = lanes_from(lower, before, DOUBLES - 1) * load_doubles(c.table + c.width + s - 1)
            skip = lanes_from(lower, before, DOUBLES - 2) * load_doubles(
                c.table + 2 * c.width + s - 2
            )
            stay = larger(stay, larger(step, skip)) if viterbi else stay + step + skip
            store_doubles(
                alpha + c.width + s, larger(stay * scale * load_doubles(emissions + s), floor)
            )
        alpha += c.width
    scale = c.scales[0] = 1 / mass(alpha, c.states, viterbi)
    return total - log(scale)


cdef inline double mass(const double* alpha, Py_ssize_t states, bint largest) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t s
    for s in range(states):
        total = max(total, alpha[s]) if largest else total + alpha[s]
    return total


cdef inline void add_expected_counts(Chain c, double* counts) noexcept nogil:
    """After `forward`. Beta carries the scales, so that alpha * beta is the posterior."""
    cdef Py_ssize_t t, v, s, j, stride = c.width
    cdef Py_ssize_t vectors = (c.states + DOUBLES - 1) // DOUBLES
    cdef double* ahead = c.alphas + c.length * stride  # beta * emission * scale, one step later
    cdef double* steps = ahead + stride
    cdef Py_ssize_t row
    cdef double scale
    cdef doubles alpha, beta, onward, higher
    cdef doubles targets[BAND]
    for s in range((1 + BAND) * stride):
        ahead[s] = 0
    for t in range(c.length - 1, -1, -1):
        row = (BAND + c.codes[t].symbol) * c.width
        scale = c.scales[t // RESCALE] if t % RESCALE == 0 else 1
        higher = splat_doubles(0)
        for v in range(vectors - 1, -1, -1):
            s = v * DOUBLES
            targets[0] = load_doubles(ahead + s)
            targets[1] = lanes_from(targets[0], higher, 1)
            targets[2] = lanes_from(targets[0], higher, 2)
            higher, alpha = targets[0], load_doubles(c.alphas + t * stride + s)
            beta = splat_doubles(c.scales[0] if t == c.length - 1 else 0)
            for j in range(BAND):
                onward = load_doubles(c.table + j * c.width + s) * targets[j]
                store_doubles(
                    steps + j * stride + s, load_doubles(steps + j * stride + s) + alpha * onward
                )
                beta = beta + onward
            store_doubles(
                counts + row + s, load_doubles(counts + row + s) + doubles_on_grid(alpha * beta)
            )
            store_doubles(ahead + s, beta * scale * load_doubles(c.table + row + s))
    for j in range(BAND):
        for v in range(vectors):
            s = v * DOUBLES
            onward = doubles_on_grid(load_doubles(steps + j * stride + s))
            store_doubles(counts + j * c.width + s, load_doubles(counts + j * c.width + s) + onward)
