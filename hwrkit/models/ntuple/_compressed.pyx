"""Score with compressed tables as they are, in integers."""

import numpy as np

cimport cython
from cython.parallel cimport prange
from libc.math cimport M_LN2
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

cimport hwrkit.kernels.simd
from hwrkit.feats.streams cimport Code
from hwrkit.models.ntuple._tuples cimport TupleReader, Tuples


cdef extern from "hwrkit/models/ntuple/costs.h" nogil:
    enum:
        GROUP
        NO_ENTRY

    void add_tuple_cost(
        const uint8_t* left, const uint8_t* right, int mixtures, long stride, const uint8_t* floor,
        const uint8_t* exact, int32_t* totals,
    )
    int popcount "__builtin_popcountll"(uint64_t bits)


cdef enum:
    COSTS_PER_BIT = 32
    RUN = 1 << 16  # tuples whose costs fit an int32


@cython.final
cdef class CompressedScorer:
    """A group of 16 classes has a row of codes for each address with any discrepancy.

    present   a bit for each (table, group, address)
    before    for each word of those bits, how many are set in earlier words
    exact     the rows, in the order of their bits, after one without entries. The commonest
              tuples have an entry for every class, and need no mixtures.
    """

    cdef TupleReader reader
    cdef Py_ssize_t classes, groups, width, words, mixtures, left_rows, right_rows
    cdef const uint8_t[::1] left, right, floors, exact, needs_mixtures
    cdef const uint64_t[::1] present
    cdef const uint32_t[::1] before

    def __init__(self, TupleReader reader not None, tables):
        """Set up the scorer.

        `tables` is a quantised TableSet that has been checked against `reader`.
        """
        self.reader, self.classes = reader, tables.floors.shape[1]
        self.groups, self.width = (self.classes + GROUP - 1) // GROUP, min(self.classes, GROUP)
        self.left_rows, self.mixtures = tables.left.shape[1:3]
        self.right_rows, self.words = (
            tables.right.shape[1], (reader.rows * reader.columns + 63) // 64
        )
        self.left, self.right, self.floors = [
            np.pad(codes.ravel(), (0, self.groups * GROUP)) for codes in (
                tables.left, tables.right, tables.floors
            )
        ]
        table, label = tables.owners()
        keys = (table * self.groups + label // GROUP) * self.words * 64 + tables.addresses
        bits, row = np.unique(keys, return_inverse=True)
        present = np.zeros(reader.tables * self.groups * self.words, np.uint64)
        np.bitwise_or.at(present, bits >> 6, np.uint64(1) << (bits & 63).astype(np.uint64))
        counts = np.bitwise_count(present)
        self.present, self.before = present, counts.cumsum(dtype=np.uint32) - counts
        exact = np.full((len(bits) + 1) * self.width + GROUP, NO_ENTRY, np.uint8)
        exact[(row + 1) * self.width + label % GROUP] = tables.values
        self.exact = exact
        self.needs_mixtures = (np.bincount(row + 1, minlength=1) < self.width).view(np.uint8)

    @property
    def nbytes(self):
        parts = [self.left, self.right, self.floors, self.exact, self.present, self.before]
        return sum([part.nbytes for part in parts])

    def score(self, features, const double[::1] weights, int threads):
        if weights.shape[0] != self.reader.tables:
            raise ValueError("each table needs a weight")
        cdef int32_t[:, ::1] workspace = self.reader.workspace(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef const Code* codes = <const Code*>&rows[0, 0]
        result = np.zeros((len(features), self.classes))
        cdef double[:, ::1] scores = result
        cdef Py_ssize_t sample, table, group, run
        cdef Tuples tuples
        for sample in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            tuples = self.reader.tuples_in(workspace, True)
            for table in range(weights.shape[0]):
                self.reader.read(codes + starts[sample], codes + starts[sample + 1], table, &tuples)
                for group in range(self.groups):
                    for run in range((tuples.count + RUN - 1) // RUN):
                        self.add_run(
                            tuples, run * RUN, table, group, weights[table], &scores[sample, 0]
                        )
        return result

    cdef void add_run(
        self, Tuples tuples, Py_ssize_t start, Py_ssize_t table, Py_ssize_t group, double weight,
        double* scores,
    ) noexcept nogil:
        cdef int32_t totals[GROUP]
        cdef Py_ssize_t first = group * GROUP, classes = self.classes
        cdef Py_ssize_t block = self.mixtures * classes
        cdef const uint8_t* left = &self.left[table * self.left_rows * block + first]
        cdef const uint8_t* right = &self.right[table * self.right_rows * block + first]
        cdef Py_ssize_t i, row, column, address, word, exact_row
        cdef uint64_t bit
        for i in range(GROUP):
            totals[i] = 0
        for i in range(start, min(start + RUN, tuples.count)):
            row, column = tuples.rows[i], tuples.columns[i]
            address = row * self.reader.columns + column
            if self.right_rows == 1:  # `left` is the whole table
                row, column = address, 0
            word, bit = (
                (table * self.groups + group) * self.words + (address >> 6), 1ULL << (address & 63)
            )
            exact_row = (self.before[word] + popcount(self.present[word] & (bit - 1)) + 1) * (
                self.present[word] & bit != 0
            )
            add_tuple_cost(
                left + row * block, right + column * block,
                self.mixtures * self.needs_mixtures[exact_row], classes,
                &self.floors[table * classes + first], &self.exact[exact_row * self.width], totals,
            )
        for i in range(min(GROUP, classes - first)):
            scores[first + i] -= weight * totals[i] * (M_LN2 / COSTS_PER_BIT)
