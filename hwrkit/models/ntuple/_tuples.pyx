"""Read tuples from streams of symbols, count them, and look them up in plain tables."""

import numpy as np

cimport cython
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from hwrkit.feats.streams cimport Code, check_streams, stream_length
from hwrkit.kernels.simd cimport LANES, load, prefetch, splat, store, vec, whole_vectors


cdef enum:
    AHEAD = 16  # tuples between a prefetch and its use

SPARE_FLOATS = 16  # after plain tables, so that the last classes can be read as a whole vector


@cython.final
cdef class TupleReader:
    """
    table    one stream at one spacing
    row      the zone of a tuple's middle, and then its first length // 2 symbols, as digits
    column   its other symbols

    A stream is padded at both ends with its last symbol, so even the shortest has tuples.
    """

    def __init__(self, layout, int length, spacings):
        """`spacings` has a list for each stream."""
        self.layout, self.length = layout, length
        self.symbols, self.zones = layout.symbols, layout.zones
        self.streams = np.repeat(np.arange(layout.streams, dtype=np.int32), [*map(len, spacings)])
        self.stream_of, self.spacing_of = self.streams, np.concatenate(spacings, dtype=np.int32)
        if (
            length < 1 or np.min(self.spacing_of) < 1
            or layout.zones * layout.symbols ** int(length) >= 2 ** 31
        ):
            raise ValueError("the tuples have no valid addresses")
        self.tables = len(self.streams)
        self.rows = layout.zones * layout.symbols ** int(length // 2)
        self.columns = layout.symbols ** int(length - length // 2)

    cdef workspace(self, features, int threads):
        check_streams(features, self.layout)
        most = features.lengths.max() + 2 * self.length * np.max(self.spacing_of) + AHEAD
        return np.zeros((threads, 3 * whole_vectors(most)), np.int32)

    cdef void read(
        self, const Code* codes, const Code* end, Py_ssize_t table, int32_t[:, ::1] workspace,
        Tuples* tuples,
    ) noexcept nogil:
        cdef Py_ssize_t i, place, spacing = self.spacing_of[table]
        cdef Py_ssize_t span = (self.length - 1) * spacing
        codes += stream_length(codes, end, self.stream_of[table] - 1)
        cdef Py_ssize_t size = stream_length(codes, end, self.stream_of[table]), count = size + span
        cdef int32_t* rows = &workspace[threadid(), 0]
        cdef int32_t* columns = rows + workspace.shape[1] // 3
        cdef uint8_t* padded = <uint8_t*>(columns + workspace.shape[1] // 3)
        cdef int32_t* digits
        cdef int32_t symbols = self.symbols
        memset(padded, symbols - 1, size + 2 * span)
        for i in range(size):
            padded[span + i] = codes[i].symbol
        memset(rows, 0, (count + AHEAD) * sizeof(int32_t))
        memset(columns, 0, (count + AHEAD) * sizeof(int32_t))
        if self.zones > 1 and size:
            for i in range(count):
                rows[i] = codes[min(max(i - span // 2, 0), size - 1)].zone
        for place in range(self.length):
            digits = rows if place < self.length // 2 else columns
            for i in range(count):
                digits[i] = digits[i] * symbols + padded[place * spacing + i]
        tuples[0] = Tuples(count, rows, columns, padded)

    def count(self, features, const int32_t[::1] classes, uint32_t[:, :, ::1] counts, int threads):
        """Add to `counts`, (tables, addresses, classes)."""
        if (
            (counts.shape[0], counts.shape[1]) != (self.tables, self.rows * self.columns)
            or len(features) != classes.shape[0]
            or not 0 <= np.min(classes) <= np.max(classes) < counts.shape[2]
        ):
            raise ValueError("the counts or classes do not fit the tuples")
        cdef int32_t[:, ::1] workspace = self.workspace(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef const Code* codes = <const Code*>&rows[0, 0]
        cdef Py_ssize_t table, sample, i, address
        cdef Tuples tuples
        for table in prange(self.tables, nogil=True, num_threads=threads, schedule="dynamic"):
            tuples = Tuples(0, NULL, NULL, NULL)
            for sample in range(classes.shape[0]):
                self.read(
                    codes + starts[sample], codes + starts[sample + 1], table, workspace, &tuples
                )
                for i in range(tuples.count):
                    address = tuples.rows[i] * self.columns + tuples.columns[i]
                    counts[table, address, classes[sample]] += 1

    def spread(self, features, const float[:, ::1] signals, float[:, :, ::1] totals, int threads):
        """Like `count`, but each tuple adds its sample's row of `signals`, (samples, classes)."""
        if (
            np.shape(totals) != (self.tables, self.rows * self.columns, signals.shape[1])
            or len(features) != signals.shape[0]
        ):
            raise ValueError("the totals or signals do not fit the tuples")
        cdef int32_t[:, ::1] workspace = self.workspace(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef const int64_t[::1] active = np.flatnonzero(np.any(signals, axis=1))
        cdef const Code* codes = <const Code*>&rows[0, 0]
        cdef Py_ssize_t table, index, sample, i, label
        cdef Tuples tuples
        for table in prange(self.tables, nogil=True, num_threads=threads, schedule="dynamic"):
            tuples = Tuples(0, NULL, NULL, NULL)
            for index in range(active.shape[0]):
                sample = active[index]
                self.read(
                    codes + starts[sample], codes + starts[sample + 1], table, workspace, &tuples
                )
                for i in range(tuples.count):
                    for label in range(signals.shape[1]):
                        totals[table, tuples.rows[i] * self.columns + tuples.columns[i], label] += (
                            signals[sample, label]
                        )

    def score(
        self, features, const float[::1] tables, Py_ssize_t classes, const double[::1] weights,
        int threads
    ):
        """`tables` is (tables, addresses, classes), flat, and then SPARE_FLOATS."""
        cdef Py_ssize_t size = self.rows * self.columns * classes, sample, table
        if tables.shape[0] != self.tables * size + SPARE_FLOATS or weights.shape[0] != self.tables:
            raise ValueError("the tables do not fit the tuples")
        cdef int32_t[:, ::1] workspace = self.workspace(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef const Code* codes = <const Code*>&rows[0, 0]
        result = np.zeros((len(features), classes))
        cdef double[:, ::1] scores = result
        cdef Tuples tuples
        for sample in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            tuples = Tuples(0, NULL, NULL, NULL)
            for table in range(self.tables):
                self.read(
                    codes + starts[sample], codes + starts[sample + 1], table, workspace, &tuples
                )
                add_rows(
                    &tables[table * size], self.columns, classes, tuples, weights[table],
                    &scores[sample, 0]
                )
        return result


cdef inline void add_rows(
    const float* table, Py_ssize_t columns, Py_ssize_t classes, Tuples tuples, double weight,
    double* scores,
) noexcept nogil:
    # Classes lie side by side, so one tuple costs a cache line or two and one vector add.
    cdef float sums[LANES]
    cdef vec total
    cdef Py_ssize_t v, i
    for i in range(tuples.count):
        tuples.rows[i] = tuples.rows[i] * columns + tuples.columns[i]
    for v in range(whole_vectors(classes) // LANES):
        total = splat(0)
        for i in range(tuples.count):
            prefetch(table + tuples.rows[i + AHEAD] * classes + v * LANES)
            total = total + load(table + tuples.rows[i] * classes + v * LANES)
        store(sums, total)
        for i in range(min(LANES, classes - v * LANES)):
            scores[v * LANES + i] += weight * sums[i]
