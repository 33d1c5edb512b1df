cimport cython
from libc.stdint cimport int32_t, uint8_t

from hwrkit.feats.streams cimport Code


cdef struct Tuples:
    # Those of one sample in one table. An address is row * columns + column.
    Py_ssize_t count
    int32_t* rows
    int32_t* columns  # or NULL, to get the addresses in `rows`
    uint8_t* padded  # the symbols and then the zones of the table's stream
    Py_ssize_t size  # of that stream


@cython.final
cdef class TupleReader:
    cdef readonly Py_ssize_t tables, rows, columns
    cdef readonly object layout, streams
    cdef int length, symbols, zones, widest_span
    cdef const int32_t[::1] stream_of, spacing_of

    cdef Py_ssize_t room(self, Py_ssize_t codes) noexcept nogil
    cdef workspace(self, features, int threads)
    cdef Tuples tuples_in(self, int32_t[:, ::1] workspace, bint splits) noexcept nogil
    cdef void read(
        self, const Code* codes, const Code* end, Py_ssize_t table, Tuples* tuples
    ) noexcept nogil
    cdef void add_scores(
        self, const Code* codes, const Code* end, Tuples tuples, const float* tables,
        Py_ssize_t classes, const double* weights, double* scores,
    ) noexcept nogil
