cimport cython

from hwrkit.feats.characters.bitmap cimport Bitmap
from hwrkit.feats.strokes cimport Point
from hwrkit.feats.streams cimport Code


@cython.final
cdef class ChainCoder:
    cdef int zones, side
    cdef double dynamic_size, static_size, keep_aspect, pen_radius
    cdef bint follows_pen, follows_contours
    cdef Py_ssize_t most_codes  # of one sample

    cdef Py_ssize_t code_ink(self, const Point* points, Py_ssize_t count, Code* out) noexcept nogil
    cdef Py_ssize_t follow_pen(
        self, const Point* points, Py_ssize_t count, Code* out
    ) noexcept nogil
    cdef Py_ssize_t follow_contours(self, const Bitmap* bitmap, Code* out) noexcept nogil
