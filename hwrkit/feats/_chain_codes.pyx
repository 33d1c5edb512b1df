"""Chain codes: 0 is a step to the right, the others to 7 turn clockwise, and 8 is a gap."""

import numpy as np

from hwrkit.kernels.arrays import starts_of
from hwrkit.feats.batch import Batch

cimport cython
from cython.parallel cimport prange
from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

cimport hwrkit.kernels.simd
from hwrkit.feats.image cimport check_packed
from hwrkit.feats.ink cimport Placement, Point, check_ink, fit_square, placed
from hwrkit.feats.streams cimport Code, zone_at


cdef enum:
    GAP = 8
    LEFT = 4
    MAX_STEPS = 4096  # of the pen; no character comes near it
    BLOCK = 64  # points
    PAPER = 0
    INK = 1
    FOLLOWED = 2  # ink whose left edge has been followed

cdef double TAN_22_5 = 0.41421356237309503
cdef int[8] STEP_X = [1, 1, 0, -1, -1, -1, 0, 1]
cdef int[8] STEP_Y = [0, 1, 1, 1, 0, -1, -1, -1]


cdef struct Marks:
    double x[MAX_STEPS]
    double y[MAX_STEPS]
    double step_x[MAX_STEPS]  # from the mark before
    double step_y[MAX_STEPS]
    int32_t is_gap[MAX_STEPS]


@cython.final
cdef class ChainCoder:
    """Makes a SymbolStreams matrix for each sample, with the pen's stream first."""

    cdef int zones
    cdef double size, keep_aspect
    cdef bint follows_pen, follows_contours
    cdef const double[:, ::1] points
    cdef const uint8_t[::1] pixels
    cdef const int64_t[::1] point_starts, pixel_starts
    cdef const int32_t[:, ::1] shapes
    cdef Py_ssize_t samples, most_pixels

    def __init__(self, ink, canvases, double size, double keep_aspect, int zones):
        """Either `ink`, which is scaled to `size`, or `canvases` may be None."""
        self.size, self.keep_aspect, self.zones = size, keep_aspect, zones
        self.follows_pen, self.follows_contours = ink is not None, canvases is not None
        if self.follows_pen:
            check_ink(ink)
            self.points, self.point_starts, self.samples = ink.rows, ink.starts, len(ink)
        if self.follows_contours:
            check_packed(canvases)
            self.pixels, self.pixel_starts, self.shapes = canvases
            if self.follows_pen and self.samples != len(canvases.shapes):
                raise ValueError("each ink needs its canvas")
            self.samples = len(canvases.shapes)
            self.most_pixels = (canvases.shapes + 2).prod(axis=1).max()

    def codes(self, int threads):
        # Each thread appends to its own part. Memory that it never reaches costs nothing.
        cdef Py_ssize_t part, i, share = (self.samples + threads - 1) // threads
        cdef Py_ssize_t most = MAX_STEPS + 1 + 4 * self.most_pixels
        parts = np.empty((threads, share * most, sizeof(Code)), np.uint8)
        cdef uint8_t[:, :, ::1] out = parts
        cdef uint8_t[:, ::1] bitmaps = np.empty((threads, self.most_pixels + 64), np.uint8)
        lengths = np.zeros((threads, share), np.int64)
        cdef int64_t[:, ::1] counts = lengths
        cdef Code* free
        for part in prange(threads, nogil=True, num_threads=threads):
            free = <Code*>&out[part, 0, 0]
            for i in range(min(share, self.samples - part * share)):
                counts[part, i] = self.code_sample(part * share + i, &bitmaps[part, 0], free)
                free = free + counts[part, i]
        rows = np.concatenate([parts[i, :lengths[i].sum()] for i in range(threads)])
        return Batch(rows, starts_of(lengths.ravel()[:self.samples]))

    cdef Py_ssize_t code_sample(self, Py_ssize_t i, uint8_t* bitmap, Code* out) noexcept nogil:
        cdef Py_ssize_t count = 0
        if self.follows_pen:
            count = self.follow_pen(
                <const Point*>&self.points[self.point_starts[i], 0],
                self.point_starts[i + 1] - self.point_starts[i], out,
            )
        if self.follows_contours:
            count += self.follow_contours(
                &self.pixels[self.pixel_starts[i]], self.shapes[i, 0], self.shapes[i, 1],
                bitmap, out + count,
            )
        return count

    cdef Py_ssize_t follow_pen(
        self, const Point* points, Py_ssize_t count, Code* out
    ) noexcept nogil:
        """A symbol for each unit of the path's length: the direction from the last such mark."""
        cdef Placement place = fit_square(points, count, self.size, self.size / 2, self.keep_aspect)
        cdef Marks marks
        cdef Py_ssize_t i, steps = find_marks(points, count, place, &marks)
        cdef int zones = self.zones
        cdef double per_pixel = zones / self.size
        cdef int32_t symbols[MAX_STEPS]
        cdef int32_t places[MAX_STEPS]
        # Apart from the loop that packs them, so that this one vectorises.
        for i in range(steps):
            symbols[i] = max(direction(marks.step_x[i], marks.step_y[i]), GAP * marks.is_gap[i])
            places[i] = zone_at(marks.x[i], marks.y[i], per_pixel, zones)
        for i in range(steps):
            out[i] = Code(0, symbols[i], places[i])
        if steps == 0:
            out[0], steps = Code(0, GAP, 0), 1
        return steps

    cdef Py_ssize_t follow_contours(
        self, const uint8_t* pixels, int height, int width, uint8_t* bitmap, Code* out
    ) noexcept nogil:
        """Outer contours and holes alike, in the order in which a scan meets them."""
        cdef int x, y, stride = width + 2
        cdef Py_ssize_t count = 0
        for x in range((height + 2) * stride):
            bitmap[x] = PAPER
        bitmap += stride + 1
        for y in range(height):
            for x in range(width):
                bitmap[y * stride + x] = pixels[y * width + x] > 127
        for y in range(height):
            for x in range(width):
                if (bitmap[y * stride + x] == INK) & (bitmap[y * stride + x - 1] == PAPER):
                    count += self.follow_contour(bitmap, stride, x, y, out + count)
        if count == 0:
            out[0], count = Code(self.follows_pen, GAP, 0), 1
        return count

    cdef inline Py_ssize_t follow_contour(
        self, uint8_t* bitmap, int stride, int x, int y, Code* out
    ) noexcept nogil:
        # Look around clockwise, from paper, and step to the first ink. The contour is closed
        # when it comes to a left edge for the second time.
        cdef double per_pixel = self.zones / (stride - 2.0)
        cdef int looking = LEFT, zone = zone_at(x + 0.5, y + 0.5, per_pixel, self.zones)
        cdef Py_ssize_t count = 0
        while True:
            if bitmap[(y + STEP_Y[looking]) * stride + x + STEP_X[looking]] != PAPER:
                x, y = x + STEP_X[looking], y + STEP_Y[looking]
                zone = zone_at(x + 0.5, y + 0.5, per_pixel, self.zones)
                out[count] = Code(self.follows_pen, looking, zone)
                count += 1
                looking = (looking + 6 - (looking & 1)) & 7  # the paper that was seen last
                continue
            if looking == LEFT:
                if bitmap[y * stride + x] == FOLLOWED:
                    out[count] = Code(self.follows_pen, GAP, zone)
                    return count + 1
                bitmap[y * stride + x] = FOLLOWED
            looking = (looking + 1) & 7


cdef Py_ssize_t find_marks(
    const Point* points, Py_ssize_t count, Placement place, Marks* marks
) noexcept nogil:
    # How many marks a line holds cannot be predicted, so no branch may wait for a square root.
    cdef double lengths[BLOCK]
    cdef Point start = placed(place, points[0]), mark = start, end
    cdef double x, y, ahead = 1  # from `start` to the next mark
    cdef Py_ssize_t block, first, size, i, steps = 0
    for block in range((count + BLOCK - 2) // BLOCK):
        first = block * BLOCK + 1
        size = min(BLOCK, count - first)
        for i in range(size):
            x = (points[first + i].x - points[first + i - 1].x) * place.scale_x
            y = (points[first + i].y - points[first + i - 1].y) * place.scale_y
            lengths[i] = sqrt(x * x + y * y)
        for i in range(size):
            end = placed(place, points[first + i])
            while ahead <= lengths[i] + 1e-9 and steps < MAX_STEPS:
                x = start.x + (end.x - start.x) * (ahead / lengths[i])
                y = start.y + (end.y - start.y) * (ahead / lengths[i])
                marks.x[steps], marks.y[steps], marks.is_gap[steps] = x, y, end.starts_stroke != 0
                marks.step_x[steps], marks.step_y[steps] = x - mark.x, y - mark.y
                mark.x, mark.y, ahead, steps = x, y, ahead + 1, steps + 1
            ahead -= lengths[i]
            start = end
            if end.starts_stroke:
                mark, ahead = end, 1
    return steps


cdef inline int direction(double x, double y) noexcept nogil:
    # In arithmetic, so that it vectorises.
    cdef int eighths = (fabs(y) > TAN_22_5 * fabs(x)) + (fabs(x) < TAN_22_5 * fabs(y))
    eighths += (x < 0) * (4 - 2 * eighths)
    return (eighths - (y < 0) * 2 * eighths) & 7
