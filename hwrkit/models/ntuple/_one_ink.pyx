"""From one sample's strokes to its class in a single call.

The steps take a few microseconds each, which is less than NumPy needs to hand one step's arrays
to the next. They are the very functions that a batch goes through.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from hwrkit.feats.characters._chain_codes cimport ChainCoder
from hwrkit.feats.cleaning._strays cimport mark_strays
from hwrkit.feats.strokes cimport Point
from hwrkit.feats.streams cimport Code
from hwrkit.io._ink cimport copy_plain_strokes
from hwrkit.models.ntuple._tuples cimport TupleReader, Tuples


cdef enum:
    MAX_POINTS = 2048


@cython.final
cdef class InkClassifier:
    """It holds the GIL while it works, so threads can share its scratch arrays."""

    cdef ChainCoder coder
    cdef TupleReader reader
    cdef const float[::1] tables
    cdef const double[::1] weights
    cdef double[::1] scores
    cdef uint8_t[:, ::1] codes
    cdef int32_t[:, ::1] workspace

    def __init__(self, ChainCoder coder, TupleReader reader, tables, Py_ssize_t classes, weights):
        """Take the arguments of `TupleReader.score`, whose layout must be the one that `coder`
        makes.
        """
        self.coder, self.reader, self.tables, self.weights = coder, reader, tables, weights
        reader.check_tables(tables, classes, weights)
        self.scores = np.empty(classes)
        self.codes = np.empty((coder.most_codes, sizeof(Code)), np.uint8)
        self.workspace = np.empty((3, reader.room(coder.most_codes)), np.int32)

    def __call__(self, strokes):
        """Give the best class, or None for anything but a list of plain strokes without stray taps.
        """
        cdef Point points[MAX_POINTS]
        cdef uint8_t strays[MAX_POINTS]
        cdef Py_ssize_t count = copy_plain_strokes(strokes, <double*>points, MAX_POINTS)
        if not count or mark_strays(points, count, strays):
            return None
        cdef Code* codes = <Code*>&self.codes[0, 0]
        cdef double* scores = &self.scores[0]
        cdef Py_ssize_t label, best = 0, classes = self.scores.shape[0]
        memset(scores, 0, classes * sizeof(double))
        self.reader.add_scores(
            codes, codes + self.coder.code_ink(points, count, codes),
            Tuples(0, &self.workspace[0, 0], NULL, <uint8_t*>&self.workspace[2, 0], 0),
            &self.tables[0], classes, &self.weights[0], scores,
        )
        for label in range(classes):
            if scores[label] > scores[best]:
                best = label
        return best
