"""Move the pixels of images and the points of ink by smooth fields."""

import numpy as np

from hwrkit.feats.batch import PackedImages

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

cimport hwrkit.kernels.simd
from hwrkit.feats.image cimport Image, Packed, checked_images, view_image
from hwrkit.feats.strokes cimport Placement, Point, check_ink, fit_square, placed

# A field is (KNOTS, KNOTS, 2): how far x and y move at the knots of a grid that covers the sample,
# in shares of its longer side. Between knots it is bilinear, so it can hold any affine map.
cdef enum:
    KNOTS = 5
    FRAME = 3  # a pixel of paper before the image, and two after

FIELD_KNOTS = KNOTS


def warp_images(images, const float[:, :, :, ::1] fields, double margin, int threads):
    """Warp images, whose paper is 0.

    `margin`, a share of the longer side, is room for the ink to move into.
    """
    cdef Packed packed = checked_images(images)
    check_fields(fields, packed.count)
    cdef const int32_t[::1] pads = (
        np.ceil(max(margin, 0) * images.shapes.max(axis=1)).astype(np.int32)
    )
    result = PackedImages.blank(images.shapes + 2 * np.asarray(pads)[:, None])
    cdef Packed out = checked_images(result)
    cdef Py_ssize_t i, side = max(out.most_height, out.most_width)
    cdef uint8_t[:, ::1] framed = np.empty(
        (threads, packed.most_area + FRAME * (2 * side + FRAME)), np.uint8
    )
    cdef float[:, ::1] scratch = np.empty((threads, (3 + 2 * KNOTS) * side), np.float32)
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        warp_image(
            view_image(packed, i), &fields[i, 0, 0, 0], pads[i], &framed[threadid(), 0],
            &scratch[threadid(), 0], out.pixels + out.starts[i],
        )
    return result


def warp_ink(ink, const float[:, :, :, ::1] fields):
    """Warp the rows of a Batch of ink, with each sample on a square of side 1."""
    check_ink(ink)
    check_fields(fields, len(ink))
    result = np.array(ink.rows, np.float64)
    cdef double[:, ::1] rows = result
    cdef const int64_t[::1] starts = ink.starts
    cdef Point* points = <Point*>&rows[0, 0]
    cdef Placement place
    cdef float line[2 * KNOTS]
    cdef Py_ssize_t i, p
    with nogil:
        for i in range(fields.shape[0]):
            place = fit_square(points + starts[i], starts[i + 1] - starts[i], 1, 0.5, 1)
            for p in range(starts[i], starts[i + 1]):
                points[p] = placed(place, points[p])
                field_line(&fields[i, 0, 0, 0], points[p].y, line)
                points[p].y += along(line + 1, 2, points[p].x)
                points[p].x += along(line, 2, points[p].x)
    return result


cdef check_fields(const float[:, :, :, ::1] fields, Py_ssize_t count):
    if np.shape(fields) != (count, KNOTS, KNOTS, 2) or not np.abs(fields).max() < 100:
        raise ValueError("each sample needs a field")


cdef void warp_image(
    Image image, const float* field, Py_ssize_t pad, uint8_t* framed, float* scratch, uint8_t* out
) noexcept nogil:
    """Warp one image.

    `framed` gets the image amid paper, so that no pixel's four sources need a check.
    """
    cdef int y, x, knot, stride = image.width + FRAME, width = image.width + 2 * pad
    cdef float side = max(image.height, image.width), place
    memset(framed, 0, (image.height + FRAME) * stride)
    for y in range(image.height):
        for x in range(image.width):
            framed[(y + 1) * stride + x + 1] = image.pixels[y * image.width + x] ^ image.flip
    cdef float* moves = scratch + 3 * width  # (KNOTS, 2, width): along each row of knots, in pixels
    for x in range(width):
        place = (x - width / <float>2) / side + <float>0.5
        for knot in range(2 * KNOTS):
            moves[knot * width + x] = side * along(
                field + knot // 2 * 2 * KNOTS + knot % 2, 2, place
            )
    for y in range(-pad, image.height + pad):
        place = ((y - image.height / <float>2) / side + <float>0.5) * (KNOTS - 1)
        knot = min(max(<int>place, 0), KNOTS - 2)
        find_sources(
            moves + 2 * knot * width, place - knot, width, 1 - pad, 1, image.width, scratch
        )
        find_sources(
            moves + (2 * knot + 1) * width, place - knot, width, y + 1, 0, image.height,
            scratch + width,
        )
        blend_sources(framed, stride, scratch, width, out + (y + pad) * width)


cdef inline void find_sources(
    const float* moves, float share, int width, int first, int step, int size, float* sources
) noexcept nogil:
    """One coordinate in the frame, for a row that lies `share` of the way to the next knots."""
    cdef int x
    cdef float source
    for x in range(width):
        source = first + step * x + moves[x] + share * (moves[2 * width + x] - moves[x])
        sources[x] = min(max(source, <float>0), <float>(size + 1))


cdef inline void blend_sources(
    const uint8_t* framed, int stride, float* scratch, int width, uint8_t* out
) noexcept nogil:
    # Three loops, so that only the loads in the middle one are not vectorised.
    cdef float* rights = scratch
    cdef float* downs = scratch + width
    cdef uint32_t* words = <uint32_t*>(scratch + 2 * width)
    cdef const uint8_t* corner
    cdef int x, top, left
    cdef float upper, lower
    for x in range(width):
        left, top = <int>rights[x], <int>downs[x]
        rights[x], downs[x], words[x] = rights[x] - left, downs[x] - top, top * stride + left
    for x in range(width):
        corner = framed + words[x]
        words[x] = two_pixels(corner) | two_pixels(corner + stride) << 16
    for x in range(width):
        upper, lower = between(words[x], rights[x]), between(words[x] >> 16, rights[x])
        out[x] = <int>(upper + downs[x] * (lower - upper) + <float>0.5)


cdef inline uint32_t two_pixels(const uint8_t* pixels) noexcept nogil:
    return pixels[0] | pixels[1] << 8


cdef inline float between(uint32_t pixels, float right) noexcept nogil:
    cdef int first = pixels & 255, second = pixels >> 8 & 255
    return first + right * (second - first)


cdef inline void field_line(const float* field, float share, float* line) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(2 * KNOTS):
        line[i] = along(field + i, 2 * KNOTS, share)


cdef inline float along(const float* knots, Py_ssize_t step, float share) noexcept nogil:
    cdef float place = share * (KNOTS - 1)
    cdef Py_ssize_t knot = min(max(<Py_ssize_t>place, 0), KNOTS - 2)
    return knots[knot * step] + (place - knot) * (knots[(knot + 1) * step] - knots[knot * step])
