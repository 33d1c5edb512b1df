"""Separate the ink of a text line from its paper."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport abs
from libc.string cimport memset

# In grey levels. Ink stands out by MIN_CONTRAST, and by GRAINS times the grain of the paper.
cdef double MIN_CONTRAST = 8, GRAINS = 2.5
cdef double ROUGH = 4  # the grain from which paper is smoothed first
cdef double USUAL_INK = 170  # which leaves room for the darker middles of the strokes
cdef float BAR_RISE = 40, BAR_SHARE = 0.8  # a row with so much over so many levels is of a bar
cdef Py_ssize_t TILES_DOWN = 4, MIN_TILE = 8  # pixels


def ink_of(const uint8_t[:, ::1] image):
    """Extract the ink, as uint8 of the same shape: 0 for paper, and USUAL_INK for most strokes.

    The paper may be light or dark, patterned and unevenly lit. A blank image gives zeros.
    """
    if not image.shape[0] or not image.shape[1]:
        raise ValueError("the image is empty")
    shades = np.asarray(image) ^ np.uint8(255 if has_dark_ink(image) else 0)
    relief, grain, contrast = relief_of(shades)
    if grain >= ROUGH:
        sharp = relief
        relief, grain, contrast = relief_of(smoothed(shades))
        relief += 0.4 * (sharp - relief)
    if contrast < GRAINS * grain + MIN_CONTRAST:
        return np.zeros_like(shades)
    floor = min(max(1.5 * grain, 0.08 * contrast), 0.4 * contrast)
    return stretched(relief.ravel(), floor, USUAL_INK / (contrast - floor)).reshape(shades.shape)


cdef stretched(const float[::1] relief, float floor, float gain):
    result = np.empty(relief.shape[0], np.uint8)
    cdef uint8_t[::1] ink = result
    cdef const float* rises = &relief[0]
    cdef uint8_t* levels = &ink[0]
    cdef Py_ssize_t i, count = relief.shape[0]
    cdef int level
    with nogil:
        for i in range(count):
            level = <int>((rises[i] - floor) * gain)
            levels[i] = 0 if level < 0 else 255 if level > 255 else level
    return result


cdef bint has_dark_ink(const uint8_t[:, ::1] image) noexcept nogil:
    # Ink is the rare extreme, so it skews the grey levels of a row towards its side.
    cdef int64_t counts[256]
    cdef double skew = 0
    cdef Py_ssize_t y
    for y in range(image.shape[0]):
        count_levels(image[y:y + 1], counts)
        skew += skew_of(counts)
    if skew <= 0:
        return True
    # But bold print and thick rules fill most of their rows. On light paper, ask the whole image.
    count_levels(image, counts)
    return quantile(counts, 256, 0.5) >= 128 and skew_of(counts) < 0


cdef double skew_of(const int64_t* counts) noexcept nogil:
    """The third moment of the grey levels about their median."""
    cdef Py_ssize_t value, median = quantile(counts, 256, 0.5)
    cdef double skew = 0, excess
    for value in range(256):
        excess = value - median
        skew += counts[value] * excess * excess * excess
    return skew


cdef double roughness_of(const uint8_t[:, ::1] shades) noexcept nogil:
    """The standard deviation of the paper along the rows, to which bands of light add nothing."""
    cdef int64_t counts[256]
    cdef Py_ssize_t x, y
    memset(counts, 0, sizeof(counts))
    for y in range(0, shades.shape[0], 2):
        for x in range(shades.shape[1] - 3):
            counts[abs(shades[y, x + 3] - shades[y, x])] += 1
    return quantile(counts, 256, 0.5) / 0.95


cdef smoothed(shades):
    """Smooth by a 3x3 binomial filter."""
    wide = np.pad(shades, 1, "edge").astype(np.uint16)
    for _ in range(2):
        wide = (wide[2:] + 2 * wide[1:len(wide) - 1] + wide[:len(wide) - 2]).T
    return np.ascontiguousarray(wide // 16, np.uint8)


cdef tuple relief_of(const uint8_t[:, ::1] shades):
    """Measure each pixel's rise above the paper, the paper's grain, and the ink's usual rise."""
    cdef Py_ssize_t height = shades.shape[0], width = shades.shape[1], x, y, value, paper
    cdef float[:, ::1] rows = paper_rows(shades)
    result = np.empty((height, width), np.float32)
    cdef float[:, ::1] relief = result
    cdef int64_t counts[512]
    cdef double place, grain
    cdef float share
    cdef const float* above
    cdef const float* below
    with nogil:
        memset(counts, 0, sizeof(counts))
        for y in range(height):
            place = between_centres(y, height, rows.shape[0])
            above, share = &rows[<Py_ssize_t>place, 0], place - <Py_ssize_t>place
            below = &rows[min(<Py_ssize_t>place + 1, rows.shape[0] - 1), 0]
            for x in range(width):
                relief[y, x] = shades[y, x] - (above[x] + share * (below[x] - above[x]))
            if width > height and is_bar(&relief[y, 0], width):
                continue  # a black border is darker than the writing, which would seem faint
            for x in range(width):
                counts[<Py_ssize_t>(relief[y, x] + 256)] += 1
        # The lowest values are all paper, so they give its level and its standard deviation.
        paper = quantile(counts, 512, 0.35)
        grain = min(0.9 * (paper - quantile(counts, 512, 0.08)), 1.3 * roughness_of(shades))
        for value in range(512):
            counts[value] *= value - paper if value - paper > 2 * grain + MIN_CONTRAST / 2 else 0
    result -= paper - 256
    return result, grain, quantile(counts, 512, 0.6) - paper


cdef inline bint is_bar(const float* relief, Py_ssize_t width) noexcept nogil:
    """Tell whether most of a row is about as dark as its darkest, unlike a shaded band with ink."""
    if not is_covered(relief, width, BAR_RISE):  # which is far quicker to find than the darkest
        return False
    cdef Py_ssize_t x
    cdef float darkest = 0
    for x in range(width):
        darkest = max(darkest, relief[x])
    return is_covered(relief, width, <float>0.6 * darkest)


cdef inline bint is_covered(const float* relief, Py_ssize_t width, float least) noexcept nogil:
    cdef Py_ssize_t x
    cdef int covered = 0
    for x in range(width):
        covered += relief[x] > least
    return covered > BAR_SHARE * width


cdef float[:, ::1] paper_rows(const uint8_t[:, ::1] shades):
    """(rows of tiles, width): the shade of the paper along the middle of each row of tiles."""
    cdef Py_ssize_t height = shades.shape[0], width = shades.shape[1], row, column, x
    cdef Py_ssize_t side = max(height // TILES_DOWN, MIN_TILE)
    cdef Py_ssize_t down = max(height // side, 1), across = max(width // (2 * side), 1)
    levels = np.empty((down, across), np.float32)
    cdef float[:, ::1] tiles = levels
    cdef int64_t counts[256]
    with nogil:
        for row in range(down):
            for column in range(across):
                count_levels(
                    shades[
                        row * height // down:(row + 1) * height // down,
                        column * width // across:(column + 1) * width // across,
                    ],
                    counts,
                )
                tiles[row, column] = quantile(counts, 256, 0.25)
    # A grey opening, so that a tile which is full of ink takes the shade of its neighbours.
    for extreme in (np.minimum, np.maximum):
        for _ in range(2):
            wide = np.vstack([levels[:1], levels, levels[len(levels) - 1:]])
            levels = extreme(extreme(wide[2:], wide[:len(levels)]), levels).T
    tiles = np.ascontiguousarray(levels)
    cdef float[:, ::1] rows = np.empty((down, width), np.float32)
    cdef double place
    for x in range(width):
        place = between_centres(x, width, across)
        column = <Py_ssize_t>place
        for row in range(down):
            rows[row, x] = tiles[row, column] + (place - column) * (
                tiles[row, min(column + 1, across - 1)] - tiles[row, column]
            )
    return rows


cdef inline double between_centres(
    Py_ssize_t pixel, Py_ssize_t pixels, Py_ssize_t tiles
) noexcept nogil:
    """Where a pixel lies along one axis, with the centre of tile i at i."""
    return min(max((pixel + 0.5) * tiles / pixels - 0.5, 0), tiles - 1)


cdef void count_levels(const uint8_t[:, :] image, int64_t* counts) noexcept nogil:
    cdef Py_ssize_t x, y
    memset(counts, 0, 256 * sizeof(int64_t))
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            counts[image[y, x]] += 1


cdef Py_ssize_t quantile(const int64_t* counts, Py_ssize_t bins, double share) noexcept nogil:
    """The bin at which the running total reaches that share; 0 if all are empty."""
    cdef int64_t total = 0, below = 0
    cdef Py_ssize_t i
    for i in range(bins):
        total += counts[i]
    for i in range(bins):
        below += counts[i]
        if below >= share * total:
            return i
    return 0
