cdef Py_ssize_t copy_plain_strokes(object strokes, double* out, Py_ssize_t room) except -1
