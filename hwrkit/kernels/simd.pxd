# A module that cimports this is built once for each instruction set. See setup.py.

from libc.stdint cimport int16_t, uint8_t, uint64_t


cdef extern from "hwrkit/kernels/simd.h" nogil:
    enum:
        LANES
        DOUBLES
        BYTE_ZERO

    bint HAS_VNNI

    # Declared as scalars, so that Cython passes their operators through to the compiler.
    ctypedef float vec
    ctypedef double doubles
    ctypedef unsigned long long word_vec

    vec load(const float* values)
    void store(float* values, vec v)
    word_vec load_words(const void* bytes)
    vec splat(float value)
    vec vmax(vec a, vec b)
    vec vmin(vec a, vec b)
    vec vabs(vec v)
    vec vexp2(vec x)
    vec vlog2(vec x)
    vec lanes_where_positive(vec test, vec values)
    uint64_t lanes_at_most(vec a, vec b)
    vec lane_numbers()
    float sum_lanes(vec v)
    float max_lanes(vec v)
    void store_rounded(int16_t* out, vec v)
    void store_bytes(uint8_t* out, vec v)
    vec rounded_pairs(vec low, vec high)

    doubles load_doubles(const double* values)
    void store_doubles(double* values, doubles v)
    doubles splat_doubles(double value)
    doubles larger(doubles a, doubles b)
    doubles lanes_from(doubles low, doubles high, int first)

    int lowest_bit "__builtin_ctzll"(uint64_t bits)
    void prefetch "__builtin_prefetch"(const void* address)


cdef inline void fill(float* values, Py_ssize_t count, float value) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        values[i] = value


cdef inline Py_ssize_t whole_vectors(Py_ssize_t floats) noexcept nogil:
    """`floats`, rounded up to fill its last vector."""
    return (floats + LANES - 1) // LANES * LANES
