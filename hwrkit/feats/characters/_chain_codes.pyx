"""Chain codes: 0 is a step to the right, the others to 7 turn clockwise, and 8 is a gap."""

import numpy as np

from hwrkit.kernels.arrays import starts_of
from hwrkit.feats.batch import Batch

cimport cython
from cython.parallel cimport prange
from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hwrkit.feats.characters.bitmap cimport (
    MAX_SIDE, Bitmap, clear, draw_ink, neighbourhood, threshold
)
from hwrkit.feats.image cimport Image, Packed, checked_images, stored_image
from hwrkit.feats.strokes cimport Placement, Point, check_ink, fit_square, placed
from hwrkit.feats.streams cimport Code, zone_at
from hwrkit.kernels.simd cimport lowest_bit


cdef enum:
    GAP = 8
    LEFT = 4
    MAX_STEPS = 4096  # of the pen; no character comes near it
    BLOCK = 64  # points


cdef struct Step:
    # Along a contour.
    signed char x
    signed char y
    uint8_t symbol  # GAP for a lone pixel
    uint8_t passes_left  # whether the search for it went over paper on the left


cdef double TAN_22_5 = 0.41421356237309503
cdef Step[4][512] STEPS  # by half the direction of some paper, and by the neighbourhood


cdef fill_steps():
    """Look around clockwise, from the paper, and step to the first ink."""
    cdef int[8] across = [1, 1, 0, -1, -1, -1, 0, 1], down = [0, 1, 1, 1, 0, -1, -1, -1]
    cdef int paper, square, turn, way
    for paper in range(4):
        for square in range(512):
            STEPS[paper][square] = Step(0, 0, GAP, True)
            for turn in range(7, -1, -1):
                way = (2 * paper + turn) & 7
                if square >> (3 * down[way] + across[way] + 4) & 1:
                    STEPS[paper][square] = Step(
                        across[way], down[way], way, ((LEFT - 2 * paper) & 7) < turn
                    )


fill_steps()


cdef struct Marks:
    double x[MAX_STEPS]
    double y[MAX_STEPS]
    double step_x[MAX_STEPS]  # from the mark before
    double step_y[MAX_STEPS]
    int32_t is_gap[MAX_STEPS]


@cython.final
cdef class ChainCoder:
    """Makes a SymbolStreams matrix for each sample, with the pen's stream first."""

    def __init__(self, options):
        """Set it up from the keys of a ChainCodes."""
        self.follows_pen = "dynamic" in options.streams
        self.follows_contours = "static" in options.streams
        self.dynamic_size, self.static_size = options.dynamic_size, options.static_size
        self.keep_aspect, self.zones = options.keep_aspect, options.zones
        self.pen_radius, self.side = options.pen_pixels / 2, options.side
        if self.side > MAX_SIDE:
            raise ValueError("the ink does not fit a bitmap")
        self.most_codes = MAX_STEPS + 1 + 4 * (self.side + 2) ** 2

    def codes(self, ink, canvases, int threads):
        """Compute the chain codes of a Batch of ink, or else of PackedImages, which only have
        contours.
        """
        cdef bint has_ink = ink is not None
        cdef const double[:, ::1] points
        cdef Packed images
        if has_ink:
            check_ink(ink)
            points = ink.rows
        else:
            images = checked_images(canvases)
            if self.follows_pen or max(images.most_height, images.most_width) > self.side:
                raise ValueError("the canvases do not fit the streams")
        cdef const int64_t[::1] starts = (ink if has_ink else canvases).starts
        cdef Py_ssize_t samples = starts.shape[0] - 1, share = (samples + threads - 1) // threads
        # Each thread appends to its own part. Memory that it never reaches costs nothing.
        parts = np.empty((threads, share * self.most_codes, sizeof(Code)), np.uint8)
        cdef uint8_t[:, :, ::1] out = parts
        lengths = np.zeros(threads * share, np.int64)
        cdef int64_t[::1] counts = lengths
        cdef Py_ssize_t part, i
        cdef Code* free
        for part in prange(threads, nogil=True, num_threads=threads):
            free = <Code*>&out[part, 0, 0]
            for i in range(part * share, min((part + 1) * share, samples)):
                if has_ink:
                    counts[i] = self.code_ink(
                        <const Point*>&points[starts[i], 0], starts[i + 1] - starts[i], free
                    )
                else:
                    counts[i] = code_image(self, stored_image(images, i), free)
                free = free + counts[i]
        sizes = lengths.reshape(threads, share).sum(axis=1)
        rows = np.concatenate([parts[i, :sizes[i]] for i in range(threads)])
        return Batch(rows, starts_of(lengths[:samples]))

    cdef Py_ssize_t code_ink(self, const Point* points, Py_ssize_t count, Code* out) noexcept nogil:
        cdef Py_ssize_t codes = self.follow_pen(points, count, out) if self.follows_pen else 0
        if not self.follows_contours:
            return codes
        cdef Bitmap bitmap
        cdef Placement place = fit_square(
            points, count, self.static_size, (self.side - 1) / 2.0, self.keep_aspect
        )
        clear(&bitmap, self.side, self.side)
        draw_ink(&bitmap, points, count, place, self.pen_radius)
        return codes + self.follow_contours(&bitmap, out + codes)

    cdef Py_ssize_t follow_pen(
        self, const Point* points, Py_ssize_t count, Code* out
    ) noexcept nogil:
        """A symbol for each unit of the path's length: the direction from the last such mark."""
        cdef double size = self.dynamic_size
        cdef Placement place = fit_square(points, count, size, size / 2, self.keep_aspect)
        cdef Marks marks
        cdef Py_ssize_t i, steps = find_marks(points, count, place, &marks)
        cdef int zones = self.zones
        cdef double per_pixel = zones / size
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

    cdef Py_ssize_t follow_contours(self, const Bitmap* bitmap, Code* out) noexcept nogil:
        """Outer contours and holes alike, in the order in which a scan meets them."""
        cdef Bitmap unfollowed  # the ink with paper on its left, where no contour has passed yet
        cdef uint8_t zones[MAX_SIDE]
        cdef uint64_t before
        cdef int i, y, words = (bitmap.width + 64) // 64
        cdef Py_ssize_t count = 0
        for i in range(max(bitmap.height, bitmap.width)):
            zones[i] = zone_at(i + 0.5, 0, self.zones / <double>bitmap.width, self.zones)
        for y in range(1, bitmap.height + 1):
            before = 0
            for i in range(words):
                unfollowed.rows[y][i] = bitmap.rows[y][i] & ~(bitmap.rows[y][i] << 1 | before)
                before = bitmap.rows[y][i] >> 63
        for y in range(bitmap.height):
            for i in range(words):
                while unfollowed.rows[y + 1][i]:
                    count += follow_contour(
                        bitmap, &unfollowed, 64 * i + lowest_bit(unfollowed.rows[y + 1][i]) - 1, y,
                        self.follows_pen, zones, self.zones, out + count,
                    )
        if count == 0:
            out[0], count = Code(self.follows_pen, GAP, 0), 1
        return count


cdef Py_ssize_t code_image(ChainCoder coder, Image image, Code* out) noexcept nogil:
    cdef Bitmap bitmap
    clear(&bitmap, image.height, image.width)
    threshold(&bitmap, image.pixels)
    return coder.follow_contours(&bitmap, out)


cdef inline Py_ssize_t follow_contour(
    const Bitmap* bitmap, Bitmap* unfollowed, int x, int y, uint8_t stream, const uint8_t* zones,
    int zones_across, Code* out,
) noexcept nogil:
    """The contour is closed when it comes to a left edge for the second time."""
    cdef int paper = LEFT // 2
    cdef Py_ssize_t count = 0
    cdef uint64_t edge
    cdef uint64_t* word
    cdef Step step
    while True:
        step = STEPS[paper][neighbourhood(bitmap, x, y)]
        word = &unfollowed.rows[y + 1][(x + 1) >> 6]
        edge = <uint64_t>step.passes_left << ((x + 1) & 63)
        if (edge & ~word[0] != 0) | (step.symbol == GAP):
            word[0] &= ~edge
            out[count] = Code(stream, GAP, zones[y] * zones_across + zones[x])
            return count + 1
        word[0] &= ~edge
        x, y = x + step.x, y + step.y
        out[count] = Code(stream, step.symbol, zones[y] * zones_across + zones[x])
        count += 1
        paper = (step.symbol // 2 + 3) & 3  # which was seen last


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
