"""Where on the square the pen moved in each direction, and when."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.math cimport fabsf, sqrtf
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

cimport hwrkit.kernels.simd
from hwrkit.feats.strokes cimport Point, check_ink
from hwrkit.feats.ink.pen_pieces cimport (
    DIRECTIONS, Directions, Normalisation, Piece, cut_up, directions_of, most_pieces,
    normalisation_of, normalise,
)


cdef enum:
    # The channels of a step along the path.
    X, Y, LENGTH, PEN_UP, PEN_DOWN
    LIFTED = PEN_DOWN + DIRECTIONS
    CHANNELS = LIFTED + DIRECTIONS

STEP_CHANNELS = CHANNELS
cdef float USUAL_LENGTH = 6  # of a character's path, in sides of the square


cdef class DirectionMaps:
    """`weights` is (cells, grid): what each cell takes from each line of a finer grid."""

    cdef const float[:, ::1] weights
    cdef Py_ssize_t cells, grid, planes, window, shift, windows
    cdef Normalisation normalisation
    cdef float lift

    def __init__(self, weights, options):
        self.weights = weights
        self.cells, self.grid = weights.shape
        self.planes = options.planes
        self.window, self.shift, self.windows = options.window, options.shift, options.windows
        self.normalisation, self.lift = normalisation_of(options), options.lift
        if (self.windows - 1) * self.shift + self.window > self.cells or self.grid < 2:
            raise ValueError("the windows do not fit the cells")

    def extract(self, ink, int threads):
        """Extract float32 (samples, windows * windows, window * window * planes), column by column.
        """
        check_ink(ink)
        cdef const double[:, ::1] points = ink.rows
        cdef const int64_t[::1] starts = ink.starts
        cdef Py_ssize_t i, count = starts.shape[0] - 1, most = most_pieces(points, starts)
        threads = min(threads, count)
        shape = count, self.windows * self.windows, self.window * self.window * self.planes
        result = np.empty(shape, np.float32)
        cdef float[:, :, ::1] out = result
        cdef Py_ssize_t maps = (self.grid + self.cells) ** 2 * self.planes
        cdef float[:, ::1] scratch = np.empty(
            (threads, maps + most * sizeof(Piece) // sizeof(float)), np.float32
        )
        for i in prange(count, nogil=True, num_threads=threads, schedule="guided"):
            self.describe(
                <Point*>&points[starts[i], 0], starts[i + 1] - starts[i], &scratch[threadid(), 0],
                <Piece*>&scratch[threadid(), maps], &out[i, 0, 0],
            )
        return result

    cdef void describe(
        self, const Point* points, Py_ssize_t count, float* fine, Piece* pieces, float* out
    ) noexcept nogil:
        cdef Py_ssize_t i, column, row, run = self.window * self.planes
        cdef float* half = fine + self.grid * self.grid * self.planes
        cdef float* cells = half + self.cells * self.grid * self.planes
        memset(fine, 0, (half - fine) * sizeof(float))
        count = cut_up(points, count, pieces)
        normalise(pieces, count, self.normalisation)
        for i in range(count):
            self.draw(&pieces[i], fine)
        self.sample(fine, self.grid * self.planes, half)
        for column in range(self.cells):
            self.sample(
                half + column * self.grid * self.planes, self.planes,
                cells + column * self.cells * self.planes,
            )
        for i in range(self.cells * self.cells * self.planes):
            cells[i] = sqrtf(cells[i])  # which makes their spread nearly normal
        for column in range(self.windows):
            for row in range(self.windows):
                for i in range(column * self.shift, column * self.shift + self.window):
                    memcpy(
                        out, cells + (i * self.cells + row * self.shift) * self.planes,
                        run * sizeof(float),
                    )
                    out += run

    cdef inline void draw(self, const Piece* piece, float* fine) noexcept nogil:
        """Add it to the four nearest points of (grid, grid, planes), which go across and down."""
        cdef Directions way = directions_of(piece)
        cdef float length = self.cells * piece.length, last = self.grid - <float>1.001, share
        cdef float x = min(max(piece.place[0] * self.grid - <float>0.5, <float>0), last)
        cdef float y = min(max(piece.place[1] * self.grid - <float>0.5, <float>0), last)
        cdef int column = <int>x, row = <int>y, across, down
        cdef float* planes
        if piece.mass < 0:
            length, fine = self.lift * length, fine + self.planes - DIRECTIONS
        for across in range(2):
            for down in range(2):
                share = (1 - fabsf(x - (column + across))) * (1 - fabsf(y - (row + down)))
                planes = fine + ((column + across) * self.grid + row + down) * self.planes
                planes[way.axis] += share * length * way.straight
                planes[way.diagonal] += share * length * way.slanted

    cdef inline void sample(self, const float* lines, Py_ssize_t size, float* out) noexcept nogil:
        """From (grid, size) to (cells, size)."""
        cdef Py_ssize_t cell, line, i
        cdef float weight
        memset(out, 0, self.cells * size * sizeof(float))
        for cell in range(self.cells):
            for line in range(self.grid):
                weight = self.weights[cell, line]
                if weight:
                    for i in range(size):
                        out[cell * size + i] += weight * lines[line * size + i]


def steps_along(ink, options, int threads):
    """Describe the path in parts of equal length, as float32 (samples, steps, STEP_CHANNELS)."""
    check_ink(ink)
    cdef const double[:, ::1] points = ink.rows
    cdef const int64_t[::1] starts = ink.starts
    cdef Normalisation how = normalisation_of(options)
    cdef float lift = options.lift
    cdef Py_ssize_t i, count, steps = options.steps
    result = np.zeros((starts.shape[0] - 1, steps, CHANNELS), np.float32)
    cdef float[:, :, ::1] out = result
    cdef Py_ssize_t room = (most_pieces(points, starts) + 1) * sizeof(Piece) // sizeof(float)
    cdef float[:, ::1] scratch = np.empty((threads, room), np.float32)
    cdef Piece* pieces
    for i in prange(out.shape[0], nogil=True, num_threads=threads, schedule="guided"):
        pieces = <Piece*>&scratch[threadid(), 0]
        count = cut_up(<Point*>&points[starts[i], 0], starts[i + 1] - starts[i], pieces)
        normalise(pieces, count, how)
        share_out(pieces, count, lift, steps, &out[i, 0, 0])
    return result


cdef void share_out(
    Piece* pieces, Py_ssize_t count, float lift, Py_ssize_t steps, float* out
) noexcept nogil:
    """Give each step the mean of the pieces that it covers."""
    cdef double total = 1e-9, start = 0, end
    cdef float share
    cdef float* row
    cdef Py_ssize_t i, step, planes
    cdef Directions way
    for i in range(count):
        pieces[i].length *= lift if pieces[i].mass < 0 else 1
        total += pieces[i].length
    for i in range(count):
        way, end = directions_of(&pieces[i]), start + pieces[i].length * steps / total
        planes = LIFTED if pieces[i].mass < 0 else PEN_DOWN
        for step in range(<Py_ssize_t>start, min(<Py_ssize_t>end + 1, steps)):
            share, row = min(end, step + 1) - max(start, step), out + step * CHANNELS
            row[X] += share * 4 * (min(max(pieces[i].place[0], 0), 1) - 0.5)
            row[Y] += share * 4 * (min(max(pieces[i].place[1], 0), 1) - 0.5)
            row[LENGTH] += share * min(total / USUAL_LENGTH - 1, 3)
            row[PEN_UP] += share * (pieces[i].mass < 0)
            row[planes + way.axis] += share * way.straight
            row[planes + way.diagonal] += share * way.slanted
        start = end
