"""Score and align images against classes, with either decoder."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros
from hwrkit.feats.batch import Batch
from hwrkit.models.hmm2d._transitions import START

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from hwrkit.models.gmm._mixtures cimport DiagGmms, put_frame
from hwrkit.models.hmm2d.recursion cimport recursion_score, recursion_trace
from hwrkit.models.hmm2d.rows_columns cimport rows_columns_score, rows_columns_trace
from hwrkit.models.hmm2d.trellis cimport AFTER, BEFORE, Trellis
from hwrkit.kernels.simd cimport LANES, fill, whole_vectors


cdef struct Span:
    Py_ssize_t first
    Py_ssize_t count


cdef struct Workspace:
    Trellis trellis
    float* panel  # the bands, side by side
    Py_ssize_t panel_stride
    float* likelihoods  # of one state's blocks
    float* scratch


@cython.final
cdef class Decoder:
    """A block can only lie in states within `reach` rows and columns of its own position.

    So a state sees a rectangle of blocks. A band is the blocks that one row of states sees,
    column by column, which makes each rectangle one run of the panel.
    """

    cdef DiagGmms mixtures
    cdef Py_ssize_t rows, state_rows, state_columns, pdfs, stride
    cdef double reach
    cdef bint by_recursion
    cdef int exchanges
    cdef const int32_t[::1] pdf_classes
    cdef const int32_t[:, ::1] offsets
    cdef const int32_t[:, ::1] arc_places  # (arcs, side): where in the weights an arc goes
    cdef const float[::1] blank_weights
    cdef const float[:, ::1] log_probs
    cdef int32_t[:, ::1] live

    def __init__(
        self, DiagGmms mixtures not None, transitions, Py_ssize_t rows, double reach,
        bint by_recursion, int exchanges,
    ):
        """Set up the decoder. `rows` is of blocks."""
        topology = transitions.topology
        self.mixtures, self.log_probs = mixtures, transitions.log_probs
        self.rows, self.state_rows, self.state_columns = rows, topology.rows, topology.columns
        self.pdfs, self.stride = topology.pdfs, whole_vectors(topology.states)
        self.reach, self.by_recursion, self.exchanges = reach, by_recursion, exchanges
        if (
            rows < self.state_rows or not reach >= 0.5 or exchanges < 0
            or len(mixtures.starts) - 1 != self.log_probs.shape[0] * self.pdfs
        ):
            raise ValueError("the mixtures, transitions and settings do not fit together")
        self.pdf_classes = np.array(topology.entry.pdf_classes, np.int32)
        self.lay_out_arcs(transitions)
        self.find_live_states()

    cdef lay_out_arcs(self, transitions):
        axes, sources, targets = transitions.arcs.T
        steps = [np.unique((targets - sources)[(axes == a) & (sources != START)]) for a in range(2)]
        count = max(len(steps[0]), len(steps[1]))
        self.offsets = np.array([np.pad(step, (0, count - len(step))) for step in steps], np.int32)
        weights = np.full((2, 2, count + 1, self.stride), -np.inf, np.float32)
        places = np.empty((len(axes), 2), np.int32)
        for axis in range(2):
            for state, arcs in enumerate(transitions.topology.entry.arcs[axis]):
                if transitions.topology.states in dict(arcs):
                    weights[axis, AFTER, count, state] = 0
            ours, initial = axes == axis, (axes == axis) & (sources == START)
            slots = np.searchsorted(steps[axis], (targets - sources)[ours])
            places[ours, BEFORE] = (
                ((2 * axis + BEFORE) * (count + 1) + slots) * self.stride + targets[ours]
            )
            places[ours, AFTER] = (
                ((2 * axis + AFTER) * (count + 1) + slots) * self.stride + sources[ours]
            )
            places[initial] = (
                ((2 * axis + BEFORE) * (count + 1) + count) * self.stride + targets[initial, None]
            )
        self.blank_weights, self.arc_places = weights.ravel(), places

    cdef find_live_states(self):
        cdef Py_ssize_t state_row, row
        cdef Span seen
        self.live = np.tile(np.array([self.stride, 0], np.int32), (self.rows, 1))
        for state_row in range(self.state_rows):
            seen = self.span(state_row, self.state_rows, self.rows)
            for row in range(seen.first, seen.first + seen.count):
                self.live[row, 0] = min(self.live[row, 0], state_row * self.state_columns // LANES)
                self.live[row, 1] = whole_vectors((state_row + 1) * self.state_columns) // LANES

    def score(self, features, const int32_t[:, ::1] candidates, int threads):
        """Shaped like `candidates`, which holds classes. Minus infinity where one is -1."""
        return self.decode(features, candidates, None, threads)

    def align(self, features, classes, int threads):
        """Find the state of each block, as a Batch."""
        states = np.zeros(len(features.rows), np.int32)
        self.decode(features, classes.reshape(-1, 1), states, threads)
        return Batch(states, features.starts)

    cdef decode(self, features, const int32_t[:, ::1] candidates, int32_t[::1] states, int threads):
        cdef const float[:, ::1] frames = features.rows
        cdef const int64_t[::1] starts = features.starts
        lengths = features.lengths
        if (
            len(lengths) != candidates.shape[0] or frames.shape[1] != self.mixtures.dim
            or starts[0] != 0 or lengths.sum() != frames.shape[0] or (lengths % self.rows).any()
            or lengths.min() < self.rows * self.state_columns
            or np.max(candidates) >= self.log_probs.shape[0]
        ):
            raise ValueError("the features or classes do not fit the decoder")
        result = np.full((candidates.shape[0], candidates.shape[1]), -np.inf)
        cdef double[:, ::1] scores = result
        cdef Workspace measure
        cdef Py_ssize_t i, room = self.carve(&measure, NULL, lengths.max() // self.rows)
        cdef float[:, ::1] memory = aligned_zeros((threads, room), np.float32)
        cdef bint aligns = states is not None
        for i in prange(scores.shape[0], nogil=True, num_threads=threads, schedule="dynamic"):
            self.decode_image(
                &frames[starts[i], 0], (starts[i + 1] - starts[i]) // self.rows,
                &candidates[i, 0], candidates.shape[1], &memory[threadid(), 0],
                &scores[i, 0], &states[starts[i]] if aligns else NULL,
            )
        return result

    cdef void decode_image(
        self, const float* frames, Py_ssize_t columns, const int32_t* candidates, Py_ssize_t count,
        float* memory, double* scores, int32_t* states,
    ) noexcept nogil:
        cdef Workspace work
        cdef Trellis* t = &work.trellis
        cdef Py_ssize_t i
        self.carve(&work, memory, columns)
        memcpy(t.weights, &self.blank_weights[0], self.blank_weights.shape[0] * sizeof(float))
        fill(t.emissions, t.incoming[0][0] - t.emissions, -INFINITY)
        self.lay_out_bands(&work, frames)
        for i in range(count):
            if candidates[i] < 0:
                continue
            self.load_class(&work, candidates[i])
            if self.by_recursion:
                scores[i] = recursion_score(t)
                if states:
                    recursion_trace(t, states)
            else:
                scores[i] = rows_columns_score(t, self.exchanges)
                if states:
                    rows_columns_trace(t, states)

    cdef Py_ssize_t carve(self, Workspace* work, float* memory, Py_ssize_t columns) noexcept nogil:
        """Divide `memory` up for an image, and return how many floats that takes."""
        cdef Trellis* t = &work.trellis
        cdef Py_ssize_t i, band_rows = 0, grid = self.rows * columns * self.stride
        cdef float* free = memory
        t.rows, t.columns, t.stride = self.rows, columns, self.stride
        t.states, t.live = self.state_rows * self.state_columns, &self.live[0, 0]
        t.offsets, t.offset_count = &self.offsets[0, 0], self.offsets.shape[1]
        for i in range(self.state_rows):
            band_rows += self.span(i, self.state_rows, self.rows).count
        # An odd number of cache lines, with room to read a whole last vector.
        work.panel_stride = ((band_rows * columns + 31) // 16 | 1) * 16
        work.panel = claim(&free, self.mixtures.depth * work.panel_stride)
        work.likelihoods = claim(&free, self.rows * columns)
        work.scratch = claim(&free, self.mixtures.scratch_floats)
        t.weights = claim(&free, self.blank_weights.shape[0])
        t.emissions = claim(&free, grid + self.stride)
        for i in range(2):
            t.outgoing[i] = claim(&free, grid + self.stride)
        for i in range(4):
            t.incoming[i // 2][i % 2] = claim(&free, grid)
        return free - memory

    cdef inline Span span(
        self, Py_ssize_t state, Py_ssize_t states, Py_ssize_t blocks
    ) noexcept nogil:
        """Find the blocks along one axis whose centres are within reach of the state's."""
        cdef double scale = blocks / <double>states, reach = min(self.reach, states) + 1e-9
        cdef Py_ssize_t first = max(<Py_ssize_t>ceil((state + 0.5 - reach) * scale - 0.5), 0)
        cdef Py_ssize_t last = min(
            <Py_ssize_t>floor((state + 0.5 + reach) * scale - 0.5), blocks - 1
        )
        return Span(first, last - first + 1)

    cdef void lay_out_bands(self, Workspace* work, const float* frames) noexcept nogil:
        cdef Py_ssize_t state_row, row, column, filled = 0, dim = self.mixtures.dim
        cdef Span down
        for state_row in range(self.state_rows):
            down = self.span(state_row, self.state_rows, self.rows)
            for column in range(work.trellis.columns):
                for row in range(down.first, down.first + down.count):
                    put_frame(
                        work.panel + filled, work.panel_stride,
                        frames + (column * self.rows + row) * dim, dim,
                    )
                    filled += 1
        # The last vector reads past the bands. What an earlier image left there must not be slow.
        for row in range(self.mixtures.depth):
            fill(work.panel + row * work.panel_stride + filled, LANES, 0)
        self.mixtures.complete_panel(work.panel, work.panel_stride, filled)

    cdef void load_class(self, Workspace* work, Py_ssize_t label) noexcept nogil:
        """Put the class's transitions and emissions into the trellis."""
        cdef Trellis* t = &work.trellis
        cdef Py_ssize_t arc, state_row, state_column, state, row, column
        cdef const float* band = work.panel
        cdef float* corner
        cdef Span down, across
        for arc in range(self.arc_places.shape[0]):
            t.weights[self.arc_places[arc, 0]] = self.log_probs[label, arc]
            t.weights[self.arc_places[arc, 1]] = self.log_probs[label, arc]
        for state_row in range(self.state_rows):
            down = self.span(state_row, self.state_rows, self.rows)
            for state_column in range(self.state_columns):
                across = self.span(state_column, self.state_columns, t.columns)
                state = state_row * self.state_columns + state_column
                self.mixtures.score(
                    label * self.pdfs + self.pdf_classes[state],
                    band + across.first * down.count, work.panel_stride, across.count * down.count,
                    work.scratch, work.likelihoods,
                )
                corner = t.emissions + (across.first * t.rows + down.first) * t.stride + state
                for column in range(across.count):
                    for row in range(down.count):
                        corner[(column * t.rows + row) * t.stride] = (
                            work.likelihoods[column * down.count + row]
                        )
            band += down.count * t.columns


cdef inline float* claim(float** free, Py_ssize_t floats) noexcept nogil:
    cdef float* start = free[0]
    free[0] += (floats + 15) // 16 * 16
    return start
