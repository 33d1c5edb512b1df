"""Find the ink in an image, and redraw it at a standard size and contrast."""

import numpy as np

from hwrkit.feats.batch import PackedImages

from cython.parallel cimport prange, threadid
from libc.math cimport pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

cimport hwrkit.kernels.simd
from hwrkit.feats.image cimport (
    Image, Levels, Moments, Packed, checked_images, moments_of, otsu_levels, stored_image,
    view_image,
)


cdef enum:
    UNIT = 4096  # the weights of the image rows under a canvas row add up to this


cdef packed struct Frame:
    # A box around the ink, with pixel edges at whole coordinates.
    double y  # of its centre
    double x
    double height
    double width
    double slant  # how far the centre moves right for each pixel down
    int32_t paper  # values up to this are no ink
    int32_t contrast  # values this much higher are full ink
    int32_t flip


FRAME = np.dtype(
    [(name, np.float64) for name in ("y", "x", "height", "width", "slant")]
    + [(name, np.int32) for name in ("paper", "contrast", "flip")]
)


def bounding_frames(images, int threads):
    """Find a FRAME for each image: the bounding box of the ink, which Otsu's threshold makes black.
    """
    cdef Packed packed = checked_images(images)
    result = np.empty(packed.count, FRAME)
    cdef Frame[::1] frames = result
    cdef Py_ssize_t i
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        frames[i] = bounding_frame(view_image(packed, i))
    return result


def redraw(images, const Frame[::1] frames, const int32_t[:, ::1] sizes, margins, int threads):
    """Draw canvases with paper as 0, on which each frame has its (height, width) of `sizes`."""
    cdef Packed packed = checked_images(images)
    if not len(frames) == len(sizes) == packed.count or sizes.shape[1] != 2:
        raise ValueError("each image needs a frame and a size")
    return canvases_of(packed, &frames[0], sizes, margins, threads)


def moment_canvases(images, int size, margins, bint deskew, double keep_aspect, int threads):
    """Draw canvases as `redraw` does, by moment normalisation.

    Four standard deviations of the ink, which stays grey, span `size` pixels.
    """
    cdef Packed packed = checked_images(images)
    cdef uint8_t[::1] memory = np.empty(packed.count * sizeof(Frame), np.uint8)
    cdef Frame* frames = <Frame*>&memory[0]
    cdef Py_ssize_t i
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        frames[i] = moment_frame(view_image(packed, i), deskew, keep_aspect)
    return canvases_of(packed, frames, np.full((packed.count, 2), size, np.int32), margins, threads)


cdef canvases_of(
    Packed packed, const Frame* frames, const int32_t[:, ::1] sizes, margins, int threads
):
    cdef Py_ssize_t i, axis, room = packed.most_width + 32
    cdef int32_t[2] margin = margins
    padded = np.empty((packed.count, 2), np.int32)
    cdef int32_t[:, ::1] shapes = padded
    for i in range(packed.count):
        for axis in range(2):
            if sizes[i, axis] < 1 or margin[axis] < 0:
                raise ValueError("a size or a margin is too small")
            shapes[i, axis] = sizes[i, axis] + 2 * margin[axis]
    result = PackedImages.blank(padded)
    cdef Packed out = checked_images(result)
    cdef int32_t[:, ::1] lines = np.empty((threads, room), np.int32)
    cdef int64_t[:, ::1] sums = np.empty((threads, room), np.int64)
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        redraw_image(
            stored_image(packed, i), frames[i],
            frames[i].height / sizes[i, 0], frames[i].width / sizes[i, 1],
            out.pixels + out.starts[i], shapes[i, 0], shapes[i, 1],
            &lines[threadid(), 0], &sums[threadid(), 0],
        )
    return result


cdef Frame bounding_frame(Image image) noexcept nogil:
    cdef int threshold = otsu_levels(image).threshold
    cdef Py_ssize_t y, x, top = image.height, left = image.width, bottom = 0, right = 0
    for y in range(image.height):
        for x in range(image.width):
            if image.pixels[y * image.width + x] ^ image.flip > threshold:
                top, bottom = min(top, y), y + 1
                left, right = min(left, x), max(right, x + 1)
    return Frame(
        (top + bottom) / 2.0, (left + right) / 2.0, max(bottom - top, 1), max(right - left, 1), 0,
        threshold, 1, image.flip,
    )


cdef Frame moment_frame(Image image, bint deskew, double keep_aspect) noexcept nogil:
    cdef Levels levels = otsu_levels(image)
    # A tenth of the contrast is left to the grain of the paper.
    cdef int paper = <int>(0.9 * levels.paper + 0.1 * levels.ink)
    cdef int contrast = max(<int>levels.ink - paper, 1)
    cdef Moments ink = moments_of(&image, paper, contrast)
    # A pixel is a unit square, whose own variance is 1/12.
    cdef double yy = ink.yy + 1 / 12.0, slant = min(max(ink.xy / yy, -1), 1) if deskew else 0
    cdef double xx = max(ink.xx - 2 * slant * ink.xy + slant * slant * ink.yy, 0) + 1 / 12.0
    cdef double height = 4 * sqrt(yy), width = 4 * sqrt(xx), longer = max(height, width)
    # The shorter side gets some paper, so that a 1 is not stretched into a block.
    height *= pow(longer / height, keep_aspect)
    width *= pow(longer / width, keep_aspect)
    return Frame(ink.y + 0.5, ink.x + 0.5, height, width, slant, paper, contrast, image.flip)


cdef void redraw_image(
    Image image, Frame frame, double step_y, double step_x,
    uint8_t* canvas, Py_ssize_t height, Py_ssize_t width,
    int32_t* line, int64_t* sums,  # scratch, each longer than a row of the image
) noexcept nogil:
    # A canvas pixel is the mean over a box of at least one image pixel. That is area scaling
    # when it shrinks, and bilinear interpolation when it enlarges.
    cdef double box_height = max(step_y, 1), box_width = max(step_x, 1), down, left, total
    cdef double gain = 255 / (box_width * UNIT * frame.contrast)
    cdef Py_ssize_t row, x
    for row in range(height):
        down = (row + 0.5 - height / 2.0) * step_y
        blend_rows(image, frame, frame.y + down - box_height / 2, box_height, line)
        sums[0] = 0
        for x in range(image.width + 1):
            sums[x + 1] = sums[x] + line[x]
        left = frame.x + frame.slant * down + (0.5 - width / 2.0) * step_x - box_width / 2
        for x in range(width):
            total = (
                sum_until(left + x * step_x + box_width, line, sums, image.width)
                - sum_until(left + x * step_x, line, sums, image.width)
            )
            canvas[row * width + x] = <uint8_t>(gain * total + 0.5)


cdef inline void blend_rows(
    Image image, Frame frame, double top, double height, int32_t* line
) noexcept nogil:
    cdef Py_ssize_t y, x, first = max(<Py_ssize_t>top, 0)
    cdef int32_t weight, ink, paper = frame.paper, contrast = frame.contrast
    cdef uint8_t flip = frame.flip
    cdef const uint8_t* pixels
    for x in range(image.width + 1):
        line[x] = 0
    for y in range(first, min(<Py_ssize_t>(top + height) + 1, image.height)):
        weight = share_above(y + 1, top, height) - share_above(y, top, height)
        pixels = image.pixels + y * image.width
        for x in range(image.width):
            ink = (pixels[x] ^ flip) - paper
            line[x] += weight * min(max(ink, 0), contrast)


cdef inline int32_t share_above(double y, double top, double height) noexcept nogil:
    return <int32_t>(min(max((y - top) / height, 0), 1) * UNIT + 0.5)


cdef inline double sum_until(
    double x, const int32_t* line, const int64_t* sums, double width
) noexcept nogil:
    x = min(max(x, 0), width)
    cdef Py_ssize_t whole = <Py_ssize_t>x
    return sums[whole] + (x - whole) * line[whole]
