# The rows of a SymbolStreams matrix, and what the kernels that write and read them share.

from libc.stdint cimport uint8_t


cdef packed struct Code:
    uint8_t stream
    uint8_t symbol
    uint8_t zone


cdef inline Py_ssize_t stream_length(const Code* codes, const Code* end, int stream) noexcept nogil:
    """Count how many of the first codes are of `stream`, given that none is of an earlier one."""
    cdef Py_ssize_t low = 0, high = end - codes, middle
    while low < high:
        middle = (low + high) // 2
        if codes[middle].stream <= stream:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline int zone_at(double x, double y, double per_pixel, int zones) noexcept nogil:
    cdef int column = <int>(x * per_pixel), row = <int>(y * per_pixel)
    return min(max(row, 0), zones - 1) * zones + min(max(column, 0), zones - 1)


cdef inline int check_streams(object features, object layout) except -1:
    cdef const uint8_t[:, ::1] rows = features.rows
    cdef uint8_t symbol = 0, zone = 0
    cdef Py_ssize_t i
    if (
        rows.shape[1] != sizeof(Code) or features.starts[0] != 0
        or features.lengths.min() < 0 or features.lengths.sum() != rows.shape[0]
    ):
        raise ValueError("the starts of the streams do not match their symbols")
    for i in range(rows.shape[0]):
        symbol, zone = max(symbol, rows[i, 1]), max(zone, rows[i, 2])
    if symbol >= layout.symbols or zone >= layout.zones:
        raise ValueError("a symbol or zone is out of range")
    return 0
