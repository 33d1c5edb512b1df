cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int16_t, int32_t, uint8_t

from hwrkit.kernels.simd cimport LANES, load, splat, store_rounded, sum_lanes, vec


cdef enum:
    CHUNK = 48  # positions, whose patches stay in cache while the weights pass
    TERMS = 6
    TILE = 4
    UNROLLED = 4  # sums, so that none waits for the one before
    LENGTH = 32767  # as in gmm/pairs.py


cdef struct Kept:
    # What the backward pass needs of the forward one.
    int16_t* terms  # (terms, tiles, term_size)
    float* scales  # (terms, tiles): what 1 stands for in each


@cython.final
cdef class Layer:
    cdef Py_ssize_t rows, channels, units, rows_out, width, dilation, stride, padding
    cdef Py_ssize_t used_channels  # those that go into a term
    cdef Py_ssize_t terms, tile, chunk  # tiles at a time
    cdef Py_ssize_t term_size, top, run  # a term's floats; those above its first row; those of rows
    cdef Py_ssize_t term_bytes, scratch_floats  # the former once it is rounded
    cdef readonly Py_ssize_t tile_products
    cdef object weights_of_terms  # float32 (terms, units, depth), if it is being trained
    cdef bint is_residual
    cdef bint has_8_bits
    cdef bint in_quads  # or else those 8 bits are held in pairs, as 16 are
    cdef float floor
    cdef const float[:, :, :, ::1] strips  # (terms, units / STRIP, lanes of depth, STRIP)
    cdef const float[:, ::1] steps  # (terms, units): what 1 stands for in the weights
    cdef const float[::1] bias
    cdef const int32_t[::1] starts  # of the patches of a chunk's term, in bytes

    cdef lay_out(self, shape, Py_ssize_t channels, bint rectifies, bint is_trained)
    cdef Py_ssize_t tiles(self, Py_ssize_t columns) noexcept nogil
    cdef Py_ssize_t first_column(self, Py_ssize_t tile) noexcept nogil
    cdef void apply(
        self, const float* values, Py_ssize_t samples, Py_ssize_t columns, float* scratch,
        float* out, Kept* kept,
    ) noexcept nogil
    cdef void make_terms(
        self, const float* values, Py_ssize_t columns, Py_ssize_t first, float* terms
    ) noexcept nogil
    cdef void join_columns(
        self, const float* values, Py_ssize_t columns, Py_ssize_t first, float* term
    ) noexcept nogil
    cdef void round_terms(
        self, const float* terms, float* scales, uint8_t* rounded
    ) noexcept nogil
    cdef void multiply(
        self, Py_ssize_t term, const uint8_t* rounded, Py_ssize_t tiles, float* sums
    ) noexcept nogil
    cdef void activate(
        self, const float* sums, const float* scales, Py_ssize_t first, Py_ssize_t columns,
        const float* values, float* out,
    ) noexcept nogil


cdef inline float step_of_term(const float* values, Py_ssize_t size) noexcept nogil:
    """What 1 stands for if its length becomes LENGTH, as that of the weights is."""
    cdef vec squares[UNROLLED]
    cdef vec value
    cdef Py_ssize_t i, part
    for part in range(UNROLLED):
        squares[part] = splat(1e-20)
    for i in range(size // (UNROLLED * LANES)):
        for part in range(UNROLLED):
            value = load(values + (UNROLLED * i + part) * LANES)
            squares[part] += value * value
    for part in range(1, UNROLLED):
        squares[0] += squares[part]
    return sqrtf(sum_lanes(squares[0])) / LENGTH


cdef inline void round_term(
    const float* values, Py_ssize_t size, float step, int16_t* out
) noexcept nogil:
    cdef vec per_step = splat(1 / step)
    cdef Py_ssize_t i
    for i in range(size // LANES):
        store_rounded(out + i * LANES, load(values + i * LANES) * per_step)
