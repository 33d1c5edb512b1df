cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class DiagGmms:
    cdef readonly object starts, occupancies
    cdef dict parameters
    cdef bint in_pairs
    cdef readonly Py_ssize_t dim, depth, scratch_floats
    cdef const int64_t[::1] first_gaussian
    cdef const float[:, ::1] rows
    cdef const float[::1] units, constants

    cdef take_pairs(self, arrays, Py_ssize_t gaussians)

    cdef void complete_panel(self, float* panel, Py_ssize_t stride, Py_ssize_t count) noexcept nogil

    cdef void score(
        self, Py_ssize_t pdf, const float* panel, Py_ssize_t stride, Py_ssize_t count,
        float* scratch, float* out,
    ) noexcept nogil

    cdef double add_frames(
        self, Py_ssize_t pdf, const float* frames, const float* weights, const int64_t* chosen,
        Py_ssize_t count, float* panel, float* scratch, double* moments,
    ) noexcept nogil


# A panel is (2 * dim + 1, stride), with a frame x in each column. Once complete, a column is
# [x, x * x, 1]; or with 16 bits, the pairs of x and x * x, and then their unit.

cdef inline void put_frame(
    float* column, Py_ssize_t stride, const float* frame, Py_ssize_t dim
) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(dim):
        column[d * stride] = frame[d]
