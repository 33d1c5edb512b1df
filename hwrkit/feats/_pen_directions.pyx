"""Maps of the directions in which the pen moved, on a normalised square.

The normalisation is Liu and Marukawa's (2005), on the path itself as by Liu and Zhou (2006). It
says where a piece of the path lands and how long it is there. The piece keeps its direction.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.math cimport M_PI, M_SQRT2, fabsf, sinf, sqrtf
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

cimport hwrkit.kernels.simd
from hwrkit.feats.ink cimport Placement, Point, check_ink, fit_square, placed


cdef enum:
    DIRECTIONS = 8
    STRIPS = 3
    PIECES = 24  # into which a move across the whole ink is cut

cdef float SPAN = 2.0  # standard deviations from the centre to each edge of the square
cdef float BORDER = 0.06  # of the square, on each side, for the ink beyond that
cdef float MIN_SPREAD = 0.02  # of the ink's size
cdef float OUTER_WEIGHT = 0.75  # of the first and the last strip, at the edge of the ink


cdef struct Piece:
    float place[2]  # of its middle, where the ink's box is about 0 to 1
    float move[2]
    float mass  # its length, or -1 for a lift


cdef struct Axis:
    # The map of one coordinate, for each strip across the other.
    float centre[STRIPS]
    float slope[STRIPS][2]  # before and after the centre
    float across_centre
    float outer_weight


cdef class DirectionMaps:
    """`weights` is (cells, grid): what each cell takes from each line of a finer grid."""

    cdef const float[:, ::1] weights
    cdef Py_ssize_t cells, grid, planes, window, shift, windows
    cdef bint is_two_sided
    cdef float outer_weight, keep_aspect, lift

    def __init__(self, weights, options):
        self.weights = weights
        self.cells, self.grid = weights.shape
        self.planes = options.planes
        self.window, self.shift, self.windows = options.window, options.shift, options.windows
        self.is_two_sided = options.normalise != "moments"
        self.outer_weight = OUTER_WEIGHT if options.normalise == "pseudo_2d" else 0
        self.keep_aspect, self.lift = options.keep_aspect, options.lift
        if (self.windows - 1) * self.shift + self.window > self.cells or self.grid < 2:
            raise ValueError("the windows do not fit the cells")

    def extract(self, ink, int threads):
        """float32 (samples, windows * windows, window * window * planes), column by column."""
        check_ink(ink)
        cdef const double[:, ::1] points = ink.rows
        cdef const int64_t[::1] starts = ink.starts
        cdef Py_ssize_t i, count = starts.shape[0] - 1, most = 0
        for i in range(count):
            most = max(most, cut_up(<Point*>&points[starts[i], 0], starts[i + 1] - starts[i], NULL))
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
        self.draw(pieces, cut_up(points, count, pieces), fine)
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

    cdef void draw(self, const Piece* pieces, Py_ssize_t count, float* fine) noexcept nogil:
        """Add each piece to the four nearest points of (grid, grid, planes), across and down."""
        cdef Axis axes[2]
        cdef float spreads[2]
        cdef float sides[2]
        cdef float place[2]
        cdef float move[2]
        cdef float slope, length
        cdef Py_ssize_t i, a
        for a in range(2):
            spreads[a] = fit_axis(pieces, count, a, self.is_two_sided, self.outer_weight, &axes[a])
        for a in range(2):
            # The shorter side grows, by the root of a sine, so that a thin shape stays thin.
            slope = sqrtf(sinf(<float>M_PI / 2 * spreads[a] / max(spreads[0], spreads[1])))
            sides[a] = (1 - 2 * BORDER) * (1 + self.keep_aspect * (slope - 1))
        for i in range(count):
            for a in range(2):
                place[a] = 0.5 + sides[a] * mapped(&axes[a], &pieces[i], a, &slope)
                move[a] = sides[a] * slope * pieces[i].move[a]
            length = self.cells * sqrtf(move[0] * move[0] + move[1] * move[1])
            if pieces[i].mass < 0:
                self.add(&pieces[i], place, self.lift * length, fine + self.planes - DIRECTIONS)
            else:
                self.add(&pieces[i], place, length, fine)

    cdef inline void add(
        self, const Piece* piece, const float* place, float length, float* fine
    ) noexcept nogil:
        """A move is the sum of one along an axis and one along a diagonal."""
        cdef float x = piece.move[0], y = piece.move[1]
        cdef float scale = length / (sqrtf(x * x + y * y) + <float>1e-20)
        cdef float straight = scale * fabsf(fabsf(x) - fabsf(y))
        cdef float slanted = scale * <float>M_SQRT2 * min(fabsf(x), fabsf(y))
        cdef int axis = (0 if x > 0 else 4) if fabsf(x) > fabsf(y) else (2 if y > 0 else 6)
        cdef int diagonal = (1 if x > 0 else 3) if y > 0 else (7 if x > 0 else 5)
        cdef float last = self.grid - <float>1.001, share
        x = min(max(place[0] * self.grid - <float>0.5, <float>0), last)
        y = min(max(place[1] * self.grid - <float>0.5, <float>0), last)
        cdef int column = <int>x, row = <int>y, across, down
        cdef float* planes
        for across in range(2):
            for down in range(2):
                share = (1 - fabsf(x - (column + across))) * (1 - fabsf(y - (row + down)))
                planes = fine + ((column + across) * self.grid + row + down) * self.planes
                planes[axis] += share * straight
                planes[diagonal] += share * slanted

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


cdef Py_ssize_t cut_up(const Point* points, Py_ssize_t count, Piece* pieces) noexcept nogil:
    """The path with its lifts, in short pieces. Without `pieces` it counts."""
    cdef Placement box = fit_square(points, count, 1, 0.5, 1)
    cdef Point start, end = placed(box, points[0])
    cdef Py_ssize_t i, part, parts, total = 0
    cdef float x, y, length
    for i in range(1, count):
        start, end = end, placed(box, points[i])
        x, y = end.x - start.x, end.y - start.y
        length = sqrtf(x * x + y * y)
        parts = <Py_ssize_t>(length * PIECES) + (length > 0)
        for part in range(parts if pieces else 0):
            pieces[total + part] = Piece(
                [start.x + x * (part + 0.5) / parts, start.y + y * (part + 0.5) / parts],
                [x / parts, y / parts],
                -1 if end.starts_stroke else length / parts,
            )
        total += parts
    return total


cdef float fit_axis(
    const Piece* pieces, Py_ssize_t count, Py_ssize_t a, bint is_two_sided, float outer_weight,
    Axis* axis,
) noexcept nogil:
    """Find each strip's centre and its spread to each side. Returns the spread of all the ink."""
    cdef float sums[STRIPS][2]  # mass and moment
    cdef float squares[STRIPS][2][2]  # the same, on each side
    cdef float weights[STRIPS]
    cdef float mass = 1e-9, across = 0, spread = 0, gap, variance
    cdef Py_ssize_t i, strip, side
    memset(sums, 0, sizeof(sums))
    memset(squares, 0, sizeof(squares))
    for i in range(count):
        mass += max(pieces[i].mass, <float>0)
        across += max(pieces[i].mass, <float>0) * pieces[i].place[1 - a]
    axis.across_centre = min(max(across / mass, MIN_SPREAD), 1 - MIN_SPREAD)
    axis.outer_weight = outer_weight
    for i in range(count):
        if pieces[i].mass > 0:
            weigh_strips(axis, pieces[i].place[1 - a], pieces[i].mass, weights)
            for strip in range(STRIPS):
                sums[strip][0] += weights[strip]
                sums[strip][1] += weights[strip] * pieces[i].place[a]
    for strip in range(STRIPS):
        axis.centre[strip] = (sums[strip][1] + <float>0.5e-9) / (sums[strip][0] + <float>1e-9)
    for i in range(count):
        if pieces[i].mass > 0:
            weigh_strips(axis, pieces[i].place[1 - a], pieces[i].mass, weights)
            for strip in range(STRIPS):
                gap = pieces[i].place[a] - axis.centre[strip]
                side = is_two_sided and gap > 0
                squares[strip][side][0] += weights[strip]
                squares[strip][side][1] += weights[strip] * gap * gap
                spread += weights[strip] * gap * gap
    spread = max(sqrtf(spread / mass), MIN_SPREAD)
    for strip in range(STRIPS):
        for side in range(2):
            i = side * is_two_sided
            variance = squares[strip][i][1] / (squares[strip][i][0] + <float>1e-9)
            # A strip with one upright stroke must not be stretched without limit.
            axis.slope[strip][side] = 0.5 / (SPAN * max(sqrtf(variance), spread / 3))
    return spread


cdef inline void weigh_strips(
    const Axis* axis, float across, float total, float* weights
) noexcept nogil:
    cdef float gap = across - axis.across_centre, outer = total * axis.outer_weight
    weights[0] = outer * max(-gap, <float>0) / axis.across_centre
    weights[2] = outer * max(gap, <float>0) / (1 - axis.across_centre)
    weights[1] = total - weights[0] - weights[2]


cdef inline float mapped(
    const Axis* axis, const Piece* piece, Py_ssize_t a, float* slope
) noexcept nogil:
    """The piece's coordinate, from -0.5 to 0.5 within the span, and how much it is stretched."""
    cdef float weights[STRIPS]
    cdef float gap, own, place = 0
    cdef Py_ssize_t strip
    weigh_strips(axis, piece.place[1 - a], 1, weights)
    slope[0] = 0
    for strip in range(STRIPS):
        gap = piece.place[a] - axis.centre[strip]
        own = weights[strip] * axis.slope[strip][gap > 0]
        slope[0] += own
        place += own * gap
    return place
