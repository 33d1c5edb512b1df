"""The transition probabilities of every class."""

import numpy as np

from hwrkit.kernels.arrays import require, take

from libc.stdint cimport int32_t, int64_t

START = -1
PRIOR_STEPS = 1.0  # how many counted steps the topology's own probabilities are worth


cdef class TransitionModel2D:
    """
    arc         (axis, source, target). The arcs from START are the axis's initial distribution.
    counts      (classes, arcs): how often training took each
    log_probs   (classes, arcs)

    The image decides where a line ends. So an exit has no probability, and is no arc here.
    """

    cdef readonly object topology, arcs, counts, log_probs
    cdef const int32_t[:, :, ::1] arc_of  # (axis, source + 1, target), or -1

    def __init__(self, topology, Py_ssize_t classes, arrays=None):
        arcs, priors = [], []
        for axis in range(2):
            initial = [(state, 1.0) for state in topology.first_states(axis)]
            for source, targets in enumerate([initial, *topology.entry.arcs[axis]], START):
                for target, probability in targets:
                    if target < topology.states:
                        arcs.append((axis, source, target))
                        priors.append(probability)
        self.topology, self.arcs = topology, np.array(arcs)
        if arrays is None:
            arrays = {"transitions": np.zeros((classes, len(arcs)), np.float32)}
        self.counts = take(arrays, "transitions", np.float32, classes, len(arcs))
        require(self.counts.min() >= 0, "a transition count is negative")
        axes, sources, targets = self.arcs.T
        arc_of = np.full((2, topology.states + 1, topology.states), -1, np.int32)
        arc_of[axes, sources + 1, targets] = np.arange(len(arcs))
        self.arc_of = arc_of
        smoothed = self.counts + PRIOR_STEPS * self.normalised(np.array([priors]))
        self.log_probs = np.log(self.normalised(smoothed)).astype(np.float32)

    cdef normalised(self, weights):
        _, first, group = np.unique(self.arcs[:, :2], True, True, axis=0)
        return weights / np.add.reduceat(weights, first, axis=1)[:, group.ravel()]

    def accumulate(
        self, alignments, Py_ssize_t rows, const int32_t[::1] classes, double[:, ::1] counts
    ):
        """Add the steps of a Batch of states, for grids of `rows` blocks, to `counts`.

        Both decoders can leave two neighbours in states that no arc joins. Those are not counted.
        """
        if (
            len(alignments) != classes.shape[0] or rows < 1 or (alignments.lengths % rows).any()
            or (counts.shape[0], counts.shape[1]) != self.counts.shape
            or not 0 <= np.min(classes) <= np.max(classes) < counts.shape[0]
            or not 0 <= alignments.rows.min() <= alignments.rows.max() < self.topology.states
        ):
            raise ValueError("the alignments do not fit the transition model")
        cdef const int32_t[::1] states = alignments.rows
        cdef const int64_t[::1] starts = alignments.starts
        cdef Py_ssize_t i, column, row, block
        cdef int32_t across, down
        with nogil:
            for i in range(classes.shape[0]):
                for column in range((starts[i + 1] - starts[i]) // rows):
                    for row in range(rows):
                        block = starts[i] + column * rows + row
                        across = self.arc_of[
                            0, states[block - rows] + 1 if column else 0, states[block]
                        ]
                        down = self.arc_of[1, states[block - 1] + 1 if row else 0, states[block]]
                        if across >= 0:
                            counts[classes[i], across] += 1
                        if down >= 0:
                            counts[classes[i], down] += 1
