from libc.stdint cimport uint8_t

from hwrkit.feats.strokes cimport Point


cdef bint mark_strays(const Point* points, Py_ssize_t count, uint8_t* marks) noexcept nogil
