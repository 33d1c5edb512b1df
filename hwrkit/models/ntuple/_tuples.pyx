"""Read tuples from streams of symbols, count them, and look them up in plain tables."""

import numpy as np

cimport cython
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from hwrkit.feats.streams cimport Code, check_streams, stream_length
from hwrkit.kernels.simd cimport LANES, load, prefetch, splat, vec


cdef enum:
    BLOCK = 16  # tuples whose addresses are made together
    SIDE_BY_SIDE = 16  # classes that are added up in one pass

SPARE_FLOATS = SIDE_BY_SIDE  # after plain tables, so that the last row can be read as vectors


@cython.final
cdef class TupleReader:
    """
    table    one stream at one spacing
    row      the zone of a tuple's middle, and then its first length // 2 symbols, as digits
    column   its other symbols

    A stream is padded at both ends with its last symbol, so even the shortest has tuples.
    """

    def __init__(self, layout, int length, spacings):
        """Set up the reader. `spacings` has a list for each stream."""
        self.layout, self.length = layout, length
        self.symbols, self.zones = layout.symbols, layout.zones
        self.streams = np.repeat(np.arange(layout.streams, dtype=np.int32), [*map(len, spacings)])
        self.stream_of, self.spacing_of = self.streams, np.concatenate(spacings, dtype=np.int32)
        if (
            length < 1 or np.min(self.spacing_of) < 1
            or layout.zones * layout.symbols ** int(length) >= 2 ** 31
        ):
            raise ValueError("the tuples have no valid addresses")
        self.widest_span = (length - 1) * np.max(self.spacing_of)
        self.tables = len(self.streams)
        self.rows = layout.zones * layout.symbols ** int(length // 2)
        self.columns = layout.symbols ** int(length - length // 2)

    cdef Py_ssize_t room(self, Py_ssize_t codes) noexcept nogil:
        """Give the size of a third of a thread's workspace, for a sample of so many codes."""
        return self.tables * (codes + 2 * self.widest_span + 2 * BLOCK)

    cdef workspace(self, features, int threads):
        check_streams(features, self.layout)
        return np.empty((threads, 3 * self.room(features.lengths.max())), np.int32)

    cdef Tuples tuples_in(self, int32_t[:, ::1] workspace, bint splits) noexcept nogil:
        cdef int32_t* own = &workspace[threadid(), 0]
        cdef Py_ssize_t room = workspace.shape[1] // 3
        cdef Tuples tuples = Tuples(0, own, NULL, <uint8_t*>(own + 2 * room), 0)
        if splits:
            tuples.columns = own + room
        return tuples

    cdef void read(
        self, const Code* codes, const Code* end, Py_ssize_t table, Tuples* tuples
    ) noexcept nogil:
        """A sample's tables are read in order, since each stream is padded only once."""
        cdef Py_ssize_t spacing = self.spacing_of[table], stream = self.stream_of[table]
        cdef Py_ssize_t span = (self.length - 1) * spacing, margin = self.widest_span
        cdef Py_ssize_t first_digits = self.length // 2 if tuples.columns else self.length
        if table == 0 or stream != self.stream_of[table - 1]:
            codes += stream_length(codes, end, stream - 1)
            tuples.size = stream_length(codes, end, stream)
            pad(codes, tuples.size, margin, self.symbols - 1, tuples.padded)
        cdef const uint8_t* symbols = tuples.padded + margin - span
        cdef const uint8_t* zones = tuples.padded + tuples.size + 3 * margin + BLOCK - span // 2
        tuples.count = tuples.size + span
        join_digits(zones, symbols, spacing, first_digits, self.symbols, tuples.count, tuples.rows)
        if tuples.columns:
            symbols += first_digits * spacing
            join_digits(
                symbols, symbols + spacing, spacing, self.length - first_digits - 1, self.symbols,
                tuples.count, tuples.columns,
            )

    cdef void add_scores(
        self, const Code* codes, const Code* end, Tuples tuples, const float* tables,
        Py_ssize_t classes, const double* weights, double* scores,
    ) noexcept nogil:
        # The time goes into waiting for memory, so all the rows are asked for before any is added.
        cdef Py_ssize_t table, i, size = self.rows * self.columns * classes
        cdef int32_t* first_run = tuples.rows  # a run is a table's count, and then its addresses
        cdef int32_t* run = first_run
        cdef const float* row
        for table in range(self.tables):
            tuples.rows = run + 1
            self.read(codes, end, table, &tuples)
            run[0] = tuples.count
            for i in range(tuples.count):
                row = tables + table * size + tuples.rows[i] * classes
                prefetch(row)
                prefetch(row + min(classes, SIDE_BY_SIDE) - 1)
            run += 1 + tuples.count
        run = first_run
        for table in range(self.tables):
            add_rows(tables + table * size, classes, run + 1, run[0], weights[table], scores)
            run += 1 + run[0]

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
        cdef Py_ssize_t share, sample, table, i
        cdef Tuples tuples
        for share in prange(threads, nogil=True, num_threads=threads):
            tuples = self.tuples_in(workspace, False)
            for sample in range(classes.shape[0]):
                for table in range(self.tables if classes[sample] % threads == share else 0):
                    self.read(codes + starts[sample], codes + starts[sample + 1], table, &tuples)
                    for i in range(tuples.count):
                        counts[table, tuples.rows[i], classes[sample]] += 1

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
        cdef Py_ssize_t share, table, index, sample, i, label
        cdef Tuples tuples
        for share in prange(threads, nogil=True, num_threads=threads):
            tuples = self.tuples_in(workspace, False)
            for index in range(active.shape[0]):
                sample = active[index]
                for table in range(self.tables):
                    self.read(codes + starts[sample], codes + starts[sample + 1], table, &tuples)
                    for i in range(tuples.count if table % threads == share else 0):
                        for label in range(signals.shape[1]):
                            totals[table, tuples.rows[i], label] += signals[sample, label]

    def check_tables(self, tables, Py_ssize_t classes, weights):
        size = self.tables * self.rows * self.columns * classes + SPARE_FLOATS
        if len(tables) != size or len(weights) != self.tables:
            raise ValueError("the tables do not fit the tuples")

    def score(
        self, features, const float[::1] tables, Py_ssize_t classes, const double[::1] weights,
        int threads
    ):
        """Score each class.

        `tables` is (tables, addresses, classes), flat, and then SPARE_FLOATS.
        """
        self.check_tables(tables, classes, weights)
        cdef Py_ssize_t sample
        cdef int32_t[:, ::1] workspace = self.workspace(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef const Code* codes = <const Code*>&rows[0, 0]
        result = np.zeros((len(features), classes))
        cdef double[:, ::1] scores = result
        for sample in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            self.add_scores(
                codes + starts[sample], codes + starts[sample + 1],
                self.tuples_in(workspace, False), &tables[0], classes, &weights[0],
                &scores[sample, 0],
            )
        return result


cdef inline void pad(
    const Code* codes, Py_ssize_t size, Py_ssize_t margin, uint8_t gap, uint8_t* symbols
) noexcept nogil:
    """Write the symbols amid gaps, and after them the zones amid copies of the first and the last.
    """
    cdef Py_ssize_t i, whole = size + 2 * margin + BLOCK
    cdef uint8_t* zones = symbols + whole
    memset(symbols, gap, whole)
    memset(zones, codes[size - 1].zone if size else 0, whole)
    memset(zones, codes[0].zone if size else 0, margin)
    for i in range(size):
        symbols[margin + i], zones[margin + i] = codes[i].symbol, codes[i].zone


cdef inline void join_digits(
    const uint8_t* leading, const uint8_t* symbols, Py_ssize_t spacing, Py_ssize_t digits,
    int32_t base, Py_ssize_t count, int32_t* out,
) noexcept nogil:
    """Make numbers of a `leading` digit and so many `digits` more. It fills its last block."""
    cdef int32_t numbers[BLOCK]
    cdef Py_ssize_t block, place, i
    for block in range((count + BLOCK - 1) // BLOCK):
        for i in range(BLOCK):
            numbers[i] = leading[block * BLOCK + i]
        for place in range(digits):
            for i in range(BLOCK):
                numbers[i] = numbers[i] * base + symbols[place * spacing + block * BLOCK + i]
        memcpy(out + block * BLOCK, numbers, sizeof(numbers))


cdef inline void add_rows(
    const float* table, Py_ssize_t classes, const int32_t* addresses, Py_ssize_t count,
    double weight, double* scores,
) noexcept nogil:
    # Classes lie side by side, so one tuple costs a cache line or two and a vector add or two.
    cdef vec sums[SIDE_BY_SIDE]
    cdef Py_ssize_t group, v, i
    for group in range((classes + SIDE_BY_SIDE - 1) // SIDE_BY_SIDE):
        for v in range(SIDE_BY_SIDE // LANES):
            sums[v] = splat(0)
        for i in range(count):
            for v in range(SIDE_BY_SIDE // LANES):
                sums[v] += load(table + addresses[i] * classes + v * LANES)
        for i in range(min(SIDE_BY_SIDE, classes - group * SIDE_BY_SIDE)):
            scores[group * SIDE_BY_SIDE + i] += weight * (<float*>sums)[i]
        table += SIDE_BY_SIDE
