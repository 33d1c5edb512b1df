"""Quick looks at images, which tell the few that need more than cropping from the many."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.math cimport M_PI, fabs, sqrt
from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport abs
from libc.string cimport memset

cimport hwrkit.kernels.simd
from hwrkit.feats.image cimport Image, Packed, checked_images, stored_image, view_image


cdef enum:
    MAX_LINES = 8  # along one axis
    MIN_LENGTH = 20  # pixels
    SLOPES = 4  # that are tried on each side of level

cdef double MAX_SLOPE = 0.06
cdef double MAX_WOBBLE = 0.55  # pixels, as the standard deviation of a line's middle
cdef double FAINT = 0.3  # a range of greys below this share of the lightest may be paper alone
# From these on there may be a desk or a cell's border: the share of ink in one side of the image's
# border, and in the ink's bounding box.
cdef float EDGE_INK = 0.3, SOLID = 0.55

cdef double MIN_PEN_SIZE = 48  # pixels; in a smaller image a pen cannot be told from its blur
# A usual pen covers this share of the character's square, within these shares of its side.
cdef double COVER = 0.25, THINNEST = 0.035, THICKEST = 0.1
cdef double TOO_THIN = 0.4, TOO_THICK = 2.1  # times the usual one
cdef double HAIRLINE = 0.02  # of the side; real pens are no thinner, even in a dense character


cdef struct Findings:
    bint is_faint
    bint may_have_surround
    bint has_uneven_border  # no one shade makes most of it
    bint has_line  # a long, thin, straight one, across or down


cdef struct Mask:
    # Ink is not 0. Swapping the steps and the sides transposes it.
    const uint8_t* pixels
    Py_ssize_t length
    Py_ssize_t depth
    Py_ssize_t along
    Py_ssize_t across


cdef struct Probes:
    # A line over 0.7 of a mask's length holds both inner places, and one of the outer ones.
    Py_ssize_t inner[2]
    Py_ssize_t outer[2]


cdef struct Line:
    # At x from `start` to before `end`, its middle is at intercept + slope * x.
    double intercept
    double slope
    int start
    int end
    double thickness
    double wobble


def survey(images, int threads):
    """Find the images that are not plain. Returns the Findings of each as a dict, by its index."""
    cdef Packed packed = checked_images(images)
    cdef Py_ssize_t i, room = 3 * max(packed.most_height, packed.most_width) + 8
    cdef uint8_t[::1] memory = np.empty(packed.count * sizeof(Findings), np.uint8)
    cdef Findings* found = <Findings*>&memory[0]
    cdef uint8_t[:, ::1] masks = np.empty((threads, packed.most_area), np.uint8)
    cdef int32_t[:, ::1] counts = np.empty((threads, room), np.int32)
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        found[i] = look_at(view_image(packed, i), &masks[threadid(), 0], &counts[threadid(), 0])
    return {i: found[i] for i in range(packed.count) if not is_plain(found[i])}


def straight_lines(const uint8_t[:, ::1] mask):
    """Find the lines that run along the rows.

    Each is (intercept, slope, start, end, thickness, wobble).
    """
    cdef Line lines[MAX_LINES]
    cdef Py_ssize_t height = mask.shape[0], width = mask.shape[1], i
    cdef int32_t[::1] counts = np.empty(3 * max(height, width) + 8, np.int32)
    if not height or not width:
        return []
    return [
        (
            lines[i].intercept, lines[i].slope, lines[i].start, lines[i].end, lines[i].thickness,
            lines[i].wobble,
        )
        for i in range(find_lines(Mask(&mask[0, 0], width, height, 1, width), &counts[0], lines))
    ]


def odd_pens(images, double margin):
    """Of cleaned images whose pen is unlike people's, by index: its width, and the usual one.

    Both are in pixels. `margin` is the images' own, as a share of the ink's longer side.
    """
    cdef Packed packed = checked_images(images)
    cdef Image image
    cdef Py_ssize_t i, j
    cdef int32_t area, edge
    cdef double size, length, width, usual
    odd = {}
    for i in range(packed.count):
        image, area, edge = stored_image(packed, i), 1, 1
        size = max(image.height, image.width) / (1 + 2 * margin)
        if size < MIN_PEN_SIZE:
            continue
        for j in range((image.height - 1) * image.width):
            area += image.pixels[j]
            edge += abs(image.pixels[j + 1] - image.pixels[j])
            edge += abs(image.pixels[j + image.width] - image.pixels[j])
        # A stroke has two edges, and steps along the axes make each 4 / pi times as long.
        length = edge / 255.0 * M_PI / 8
        width = area / 255.0 / length
        usual = size * min(max(COVER * size / length, THINNEST), THICKEST)
        if length > 0.5 * size and not (
            min(TOO_THIN * usual, HAIRLINE * size) <= width <= TOO_THICK * THICKEST * size
        ):
            odd[i] = width, usual
    return odd


cdef inline bint is_plain(Findings found) noexcept:
    return not (
        found.is_faint or found.may_have_surround or found.has_uneven_border or found.has_line
    )


cdef Findings look_at(Image image, uint8_t* mask, int32_t* counts) noexcept nogil:
    cdef Py_ssize_t height = image.height, width = image.width, i, x, y
    cdef Py_ssize_t top = height, bottom = 0, left = width, right = 0, area = 0
    cdef int32_t row
    cdef uint8_t low = 255, high = 0, threshold
    cdef Line lines[MAX_LINES]
    for i in range(height * width):
        low = min(low, image.pixels[i])
        high = max(high, image.pixels[i])
    cdef Findings found = Findings(high - low < FAINT * high, False, not has_even_border(image), 0)
    threshold = (high ^ 255 if image.flip else low) + 2 * (high - low) // 5
    for i in range(height * width):
        mask[i] = image.pixels[i] ^ image.flip > threshold
    memset(counts, 0, width * sizeof(int32_t))
    for y in range(height):
        row = 0
        for x in range(width):
            row += mask[y * width + x]
            counts[x] += mask[y * width + x]
        area += row
        if row:
            top, bottom = min(top, y), y + 1
        if y == 0 or y == height - 1:
            found.may_have_surround |= row / <float>width > EDGE_INK
    found.may_have_surround |= max(counts[0], counts[width - 1]) / <float>height > EDGE_INK
    for x in range(width):
        if counts[x]:
            left, right = min(left, x), x + 1
    if not area:
        return found
    if min(bottom - top, right - left) >= MIN_LENGTH:
        found.may_have_surround |= area / <float>((bottom - top) * (right - left)) > SOLID
    mask += top * width + left
    found.has_line = (
        find_lines(Mask(mask, right - left, bottom - top, 1, width), counts, lines)
        or find_lines(Mask(mask, bottom - top, right - left, width, 1), counts, lines)
    )
    return found


cdef bint has_even_border(Image image) noexcept nogil:
    cdef int32_t counts[256]
    cdef Py_ssize_t j, height = image.height, width = image.width, mode = 0, near = 0
    memset(counts, 0, sizeof(counts))
    for j in range(width):
        counts[image.pixels[j]] += 1
        counts[image.pixels[(height - 1) * width + j]] += 1
    for j in range(height):
        counts[image.pixels[j * width]] += 1
        counts[image.pixels[j * width + width - 1]] += 1
    for j in range(256):
        mode = j if counts[j] > counts[mode] else mode
    for j in range(256):
        near += counts[j] * (abs(j - mode) <= 4)
    return near >= 0.65 * 2 * (height + width)


cdef inline bint is_ink(Mask mask, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    return 0 <= y < mask.depth and mask.pixels[x * mask.along + y * mask.across]


cdef Py_ssize_t find_lines(Mask mask, int32_t* counts, Line* lines) noexcept nogil:
    """Those that run along most of the mask. Each passes through its middle column."""
    cdef Py_ssize_t middle = mask.length // 2, y = 0, first, found = 0, turn
    cdef double slope, below
    cdef double slopes[2 * SLOPES + 1]
    cdef Probes probes = probes_of(mask.length)
    if mask.length < MIN_LENGTH:
        return 0
    for turn in range(2 * SLOPES + 1):
        slopes[turn] = MAX_SLOPE * ((turn + 1) // 2) / SLOPES * (1 if turn % 2 else -1)
    while y < mask.depth and found < MAX_LINES:
        first = y
        while is_ink(mask, middle, y):
            y += 1
        # Where a stroke crosses it just there, the line may be anywhere in the run.
        while first < y:
            for turn in range(2 * SLOPES + 1 if may_have_line(mask, probes, first) else 0):
                slope = slopes[turn]
                if not may_be_long(mask, probes, first - slope * middle, slope):
                    continue
                # The slopes tried are coarse: only a second trace, along the fit, finds the ends.
                if trace_line(
                    mask, first - slope * middle, slope, counts, &lines[found]
                ) and trace_line(
                    mask, lines[found].intercept, lines[found].slope, counts, &lines[found]
                ):
                    below = lines[found].intercept + lines[found].slope * middle
                    first = max(first, <Py_ssize_t>(below + lines[found].thickness + 2))
                    found += 1
                    break
            first += 1
            if found == MAX_LINES:
                break
        y += 1
    return found


cdef bint trace_line(
    Mask mask, double intercept, double slope, int32_t* runs, Line* line
) noexcept nogil:
    """Whether a thin straight line lies along this one, and if so its fit."""
    cdef Py_ssize_t x, y, top, bottom, start = mask.length // 2, end = start, count = 0
    cdef Py_ssize_t thickest = max(mask.length // 10, 2), usual = 1
    while start and is_near_ink(mask, start - 1, intercept + slope * (start - 1)):
        start -= 1
    if start > 0.3 * mask.length:
        return False
    while end < mask.length and is_near_ink(mask, end, intercept + slope * end):
        end += 1
    if end - start < max(0.7 * mask.length, MIN_LENGTH):
        return False
    # The run of ink across the line at each x, as its size and twice its middle.
    cdef int32_t* middles = runs + mask.length
    cdef int32_t* tally = middles + mask.length
    memset(tally, 0, (thickest + 2) * sizeof(int32_t))
    for x in range(start, end):
        y = <Py_ssize_t>(intercept + slope * x + 1.5) - 1
        top = bottom = y if is_ink(mask, x, y) else y + 1 if is_ink(mask, x, y + 1) else y - 1
        while is_ink(mask, x, top - 1) and bottom - top <= thickest:
            top -= 1
        while is_ink(mask, x, bottom + 1) and bottom - top <= thickest:
            bottom += 1
        runs[x], middles[x] = bottom - top + 1, top + bottom
        tally[min(runs[x], thickest + 1)] += 1
    for y in range(1, thickest):
        if tally[y] + tally[y + 1] > tally[usual] + tally[usual + 1]:
            usual = y
    if tally[usual] + tally[usual + 1] < 0.55 * (end - start):
        return False
    cdef double sx = 0, sy = 0, xx = 0, xy = 0, yy = 0, size = 0
    for x in range(start, end):
        if 0 <= runs[x] - usual <= 1:
            count += 1
            size += runs[x]
            sx += x
            sy += middles[x] / 2.0
            xx += <double>x * x
            xy += x * middles[x] / 2.0
            yy += middles[x] / 2.0 * middles[x] / 2.0
    xx, xy, yy = xx - sx * sx / count, xy - sx * sy / count, yy - sy * sy / count
    line[0] = Line(
        (sy - xy / xx * sx) / count, xy / xx, start, end, size / count,
        sqrt(max(yy - xy * xy / xx, 0) / count),
    )
    return line.wobble <= MAX_WOBBLE and fabs(line.slope) <= 1.2 * MAX_SLOPE


cdef inline Probes probes_of(Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t most = <Py_ssize_t>(0.7 * length)
    cdef Probes probes
    probes.inner[0], probes.inner[1] = <Py_ssize_t>(0.3 * length), most - 1
    probes.outer[0], probes.outer[1] = (length - most) // 2, (length - most) // 2 + most
    return probes


cdef inline bint may_have_line(Mask mask, Probes probes, Py_ssize_t y) noexcept nogil:
    """Whether `may_be_long` can hold for any slope through row y of the middle column."""
    cdef Py_ssize_t side, row, reach
    cdef uint8_t held
    for side in range(2):
        reach = <Py_ssize_t>(MAX_SLOPE * abs(probes.inner[side] - mask.length // 2) + 1.51)
        held = 0
        for row in range(max(y - reach, 0), min(y + reach + 1, mask.depth)):
            held |= mask.pixels[probes.inner[side] * mask.along + row * mask.across]
        if not held:
            return False
    return True


cdef inline bint may_be_long(
    Mask mask, Probes probes, double intercept, double slope
) noexcept nogil:
    """Tell quickly whether a long line can pass here. It spares most walks along a line."""
    cdef Py_ssize_t side
    cdef bint inner = True, outer = False
    for side in range(2):
        inner &= is_near_ink(mask, probes.inner[side], intercept + slope * probes.inner[side])
        outer |= is_near_ink(mask, probes.outer[side], intercept + slope * probes.outer[side])
    return inner & outer


cdef inline bint is_near_ink(Mask mask, Py_ssize_t x, double place) noexcept nogil:
    cdef Py_ssize_t y = <Py_ssize_t>(place + 1.5) - 1
    if not 0 < y < mask.depth - 1:
        return is_ink(mask, x, y) or is_ink(mask, x, y - 1) or is_ink(mask, x, y + 1)
    cdef const uint8_t* pixel = mask.pixels + x * mask.along + y * mask.across
    return ((pixel - mask.across)[0] | pixel[0] | pixel[mask.across]) != 0
