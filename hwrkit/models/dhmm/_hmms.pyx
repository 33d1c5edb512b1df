"""Score and train a set of discrete HMMs on batches of sequences."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros

cimport cython
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t

from hwrkit.kernels.exact cimport on_grid
from hwrkit.feats.streams cimport Code, check_streams, stream_length
from hwrkit.models.dhmm.passes cimport BAND, RESCALE, Chain, add_expected_counts, forward

STEPS = BAND


@cython.final
cdef class DiscreteHmms:
    """
    model    class * streams + stream
    states   (classes, streams); 0 for a model that has seen no data
    counts   (classes, streams, STEPS + symbols, most states): a table for each, see passes.pxd

    A probability is its count's share, plus `floor`, normalised. So none is ever stuck at zero.
    """

    cdef object layout, shape
    cdef Py_ssize_t streams, symbols, width, longest_step
    cdef double floor
    cdef const int32_t[::1] states
    cdef double[:, :, ::1] counts, tables

    def __init__(self, layout, states, counts, double floor, bint skips):
        self.layout, self.streams, self.symbols = layout, layout.streams, layout.symbols
        self.shape, self.floor, self.longest_step = counts.shape, floor, 1 + skips
        if (
            counts.shape[:3] != (len(states), self.streams, BAND + self.symbols)
            or states.shape[1:] != (self.streams,) or not floor >= 1e-8
            or not 0 <= states.min() <= states.max() <= counts.shape[3]
        ):
            raise ValueError("the counts, states and layout do not fit together")
        self.states, self.width = np.maximum(states, 1).ravel(), (counts.shape[3] + 7) // 8 * 8
        self.counts, self.tables = self.padded(counts), self.padded(0)
        cdef Py_ssize_t model
        cdef double[::1] totals = np.empty(self.width)
        for model in range(self.states.shape[0]):
            self.normalise(model, NULL, self.symbols, self.add_up(model, &totals[0]))

    cdef padded(self, values):
        tables = aligned_zeros((*self.shape[:3], self.width), np.float64)
        tables[..., :self.shape[3]] = values
        return tables.reshape(-1, BAND + self.symbols, self.width)

    cdef unpadded(self, tables):
        return np.reshape(tables, (*self.shape[:3], self.width))[..., :self.shape[3]]

    def probabilities(self):
        return self.unpadded(self.tables)

    def score(self, features, bint viterbi, int threads):
        """(samples, classes): the log likelihoods of a class's streams, added up."""
        cdef double[:, ::1] scratch = self.scratch(features, threads)
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        result = np.zeros((len(features), self.shape[0]))
        cdef double[:, ::1] scores = result
        cdef Py_ssize_t i, model
        for i in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            for model in range(self.states.shape[0]):
                scores[i, model // self.streams] += forward(
                    self.chain(model, &rows[starts[i], 0], starts[i + 1] - starts[i], scratch),
                    viterbi
                )
        return result

    def expected_counts(self, features, classes, int threads):
        """Run Baum-Welch's E step. Returns counts like the model's own, and the log likelihood."""
        counts = self.padded(0)
        return self.unpadded(counts), self.run(features, classes, counts, False, threads)

    def learn_each(self, features, classes, int threads):
        """Re-estimate after every sequence (incremental Baum-Welch). Returns the new counts."""
        copy = DiscreteHmms(
            self.layout, np.reshape(self.states, self.shape[:2]), self.unpadded(self.counts),
            self.floor, self.longest_step > 1,
        )
        copy.run(features, classes, copy.counts, True, threads)
        return self.unpadded(copy.counts)

    cdef double run(
        self, features, const int32_t[::1] classes, double[:, :, ::1] counts, bint learns,
        int threads
    ) except *:
        if classes.shape[0] != len(features) or np.max(classes) >= self.shape[0]:
            raise ValueError("the classes do not fit the features or the models")
        cdef double[:, ::1] scratch = self.scratch(features, threads)
        cdef double[:, ::1] totals = np.empty((threads, self.width))
        cdef const uint8_t[:, ::1] rows = features.rows
        cdef const int64_t[::1] starts = features.starts
        cdef Py_ssize_t model, label, i
        cdef double likelihood = 0
        cdef Chain chain
        for model in prange(
            self.states.shape[0], nogil=True, num_threads=threads, schedule="dynamic"
        ):
            label = model // self.streams
            for i in range(classes.shape[0]):
                if classes[i] == label:
                    chain = self.chain(
                        model, &rows[starts[i], 0], starts[i + 1] - starts[i], scratch
                    )
                    if learns:
                        self.normalise(
                            model, chain.codes, chain.length,
                            self.add_up(model, &totals[threadid(), 0])
                        )
                    likelihood += on_grid(forward(chain, False))
                    add_expected_counts(chain, &counts[model, 0, 0])
        return likelihood

    cdef scratch(self, features, int threads):
        check_streams(features, self.layout)
        if (
            (features.rows[features.starts[1:] - 1, 0] != self.streams - 1).any()
            or not features.lengths.all()
        ):
            raise ValueError("a sample lacks a stream")
        return aligned_zeros(
            (threads, (features.lengths.max() + 1 + BAND) * (self.width + 8)), np.float64
        )

    cdef inline Chain chain(
        self, Py_ssize_t model, const uint8_t* rows, Py_ssize_t count, double[:, ::1] scratch
    ) noexcept nogil:
        cdef const Code* codes = <const Code*>rows
        cdef const Code* end = codes + count
        cdef double* memory = &scratch[threadid(), 0]
        codes += min(stream_length(codes, end, model % self.streams - 1), count - 1)
        count = max(stream_length(codes, end, model % self.streams), 1)
        return Chain(
            &self.tables[model, 0, 0], self.width, self.states[model], codes, count,
            memory, memory + scratch.shape[1] - count // RESCALE - 1,
        )

    cdef inline const double* add_up(self, Py_ssize_t model, double* totals) noexcept nogil:
        cdef const double* emissions = &self.counts[model, BAND, 0]
        cdef Py_ssize_t symbol, s, width = self.width
        for s in range(width):
            totals[s] = 0
        for symbol in range(self.symbols):
            for s in range(width):
                totals[s] += emissions[symbol * width + s]
        return totals

    cdef void normalise(
        self, Py_ssize_t model, const Code* codes, Py_ssize_t count, const double* totals
    ) noexcept nogil:
        """The steps, and the emissions of these `codes`, or without them of the first `count`."""
        cdef Py_ssize_t s, j, steps, row, states = self.states[model]
        cdef double total
        for s in range(states):
            steps, total = min(self.longest_step + 1, states - s), 0
            for j in range(steps):
                total += self.counts[model, j, s]
            for j in range(steps):
                self.tables[model, j, s] = self.share(self.counts[model, j, s], total, steps)
        for j in range(count):
            row = BAND + (codes[j].symbol if codes else j)
            for s in range(states):
                self.tables[model, row, s] = self.share(
                    self.counts[model, row, s], totals[s], self.symbols
                )

    cdef inline double share(self, double count, double total, Py_ssize_t choices) noexcept nogil:
        return (
            count / total + self.floor
        ) / (1 + choices * self.floor) if total > 0 else 1.0 / choices
