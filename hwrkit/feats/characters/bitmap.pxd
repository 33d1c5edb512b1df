# A small black and white image with a bit for each pixel, and a frame of paper around it.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from hwrkit.feats.strokes cimport Placement, Point, next_line
from hwrkit.kernels.simd cimport LANES, lane_numbers, lanes_at_most, splat, vec, vmax, vmin


cdef enum:
    MAX_SIDE = 158  # pixels
    WORDS = 3  # in a row


cdef struct Bitmap:
    # Pixel (x, y) is bit x + 1 of row y + 1.
    int height
    int width
    uint64_t rows[MAX_SIDE + 2][WORDS]


cdef inline void clear(Bitmap* bitmap, int height, int width) noexcept nogil:
    bitmap.height, bitmap.width = height, width
    memset(bitmap.rows, 0, (height + 2) * WORDS * sizeof(uint64_t))


cdef inline void threshold(Bitmap* bitmap, const uint8_t* pixels) noexcept nogil:
    cdef int x, y
    for y in range(bitmap.height):
        for x in range(1, bitmap.width + 1):
            bitmap.rows[y + 1][x >> 6] |= <uint64_t>(pixels[x - 1] > 127) << (x & 63)
        pixels += bitmap.width


cdef inline uint32_t neighbourhood(const Bitmap* bitmap, int x, int y) noexcept nogil:
    """The 3x3 pixels around one, row by row from the lowest bit."""
    cdef uint32_t bits, square = 0
    cdef int row
    for row in range(3):
        memcpy(&bits, <const uint8_t*>bitmap.rows[y + row] + (x >> 3), sizeof(bits))
        square |= (bits >> (x & 7) & 7) << 3 * row
    return square


cdef inline void draw_ink(
    Bitmap* bitmap, const Point* points, Py_ssize_t count, Placement place, float radius
) noexcept nogil:
    """Set the pixels that `render` would cover by more than half."""
    cdef Point line[2]
    cdef Py_ssize_t done = 0
    line[1] = points[0]
    while next_line(points, count, place, &done, line):
        draw_line(bitmap, line[0], line[1], radius + <float>(0.5 - 128 / 255.0))


cdef inline void draw_line(Bitmap* bitmap, Point start, Point end, float reach) noexcept nogil:
    cdef float dx = end.x - start.x, dy = end.y - start.y
    cdef vec inverse = splat(1 / max(dx * dx + dy * dy, 1e-12)), px, py, along, across, down
    cdef int left = max(<int>(min(start.x, end.x) - reach + 1), 0)
    cdef int right = min(<int>(max(start.x, end.x) + reach), bitmap.width - 1)
    cdef int top = max(<int>(min(start.y, end.y) - reach + 1), 0)
    cdef int bottom = min(<int>(max(start.y, end.y) + reach), bitmap.height - 1), y, bit
    cdef uint64_t inside, covered
    while left <= right:
        bit = (left + 1) & 63
        inside = (<uint64_t>1 << min(right + 1 - left, LANES)) - 1
        px = lane_numbers() + splat(left - start.x)
        py = splat(top - start.y)
        for y in range(top, bottom + 1):
            along = vmin(vmax((px * splat(dx) + py * splat(dy)) * inverse, splat(0)), splat(1))
            across, down = px - along * splat(dx), py - along * splat(dy)
            covered = lanes_at_most(across * across + down * down, splat(reach * reach))
            bitmap.rows[y + 1][(left + 1) >> 6] |= (covered & inside) << bit
            py = py + splat(1)
        left += min(LANES, 64 - bit)
