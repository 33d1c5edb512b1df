"""Find the ink in an image, and redraw it at a standard size and contrast."""

import numpy as np

from hwrkit.kernels.arrays import starts_of
from hwrkit.feats.batch import PackedImages

from cython.parallel cimport prange, threadid
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

cimport hwrkit.kernels.simd
from hwrkit.feats.image cimport (
    Image, Levels, Moments, check_packed, moments_of, otsu_levels, view_image,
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


def find_frames(images, bint by_moments, bint deskew, int threads):
    """A FRAME for each image.

    By moments it spans four standard deviations of the ink, which stays grey. Otherwise it is
    the bounding box of the ink, which Otsu's threshold makes black.
    """
    check_packed(images)
    cdef const uint8_t[::1] pixels = images.pixels
    cdef const int64_t[::1] starts = images.starts
    cdef const int32_t[:, ::1] shapes = images.shapes
    result = np.empty(shapes.shape[0], FRAME)
    cdef Frame[::1] frames = result
    cdef Py_ssize_t i
    cdef Image image
    for i in prange(shapes.shape[0], nogil=True, num_threads=threads, schedule="guided"):
        image = view_image(&pixels[starts[i]], shapes[i, 0], shapes[i, 1])
        frames[i] = moment_frame(image, deskew) if by_moments else bounding_frame(image)
    return result


def redraw(images, const Frame[::1] frames, const int32_t[:, ::1] sizes, margins, int threads):
    """Canvases with paper as 0, on which each frame has its (height, width) of `sizes`."""
    check_packed(images)
    if not len(frames) == len(sizes) == len(images.shapes) or np.min(sizes) < 1 or min(margins) < 0:
        raise ValueError("each image needs a frame and a size")
    canvas_shapes = np.add(sizes, np.multiply(2, margins), dtype=np.int32)
    canvas_starts = starts_of(canvas_shapes.prod(axis=1))
    result = PackedImages(
        np.empty(canvas_starts[len(sizes)], np.uint8), canvas_starts, canvas_shapes
    )
    cdef const uint8_t[::1] pixels = images.pixels
    cdef const int64_t[::1] starts = images.starts, out_starts = canvas_starts
    cdef const int32_t[:, ::1] shapes = images.shapes, out_shapes = canvas_shapes
    cdef uint8_t[::1] out = result.pixels
    cdef Py_ssize_t i, room = images.shapes[:, 1].max() + 32
    cdef int32_t[:, ::1] lines = np.empty((threads, room), np.int32)
    cdef int64_t[:, ::1] sums = np.empty((threads, room), np.int64)
    for i in prange(shapes.shape[0], nogil=True, num_threads=threads, schedule="guided"):
        redraw_image(
            Image(&pixels[starts[i]], shapes[i, 0], shapes[i, 1], frames[i].flip), frames[i],
            frames[i].height / sizes[i, 0], frames[i].width / sizes[i, 1],
            &out[out_starts[i]], out_shapes[i, 0], out_shapes[i, 1],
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


cdef Frame moment_frame(Image image, bint deskew) noexcept nogil:
    cdef Levels levels = otsu_levels(image)
    # A tenth of the contrast is left to the grain of the paper.
    cdef int paper = <int>(0.9 * levels.paper + 0.1 * levels.ink)
    cdef int contrast = max(<int>levels.ink - paper, 1)
    cdef Moments ink = moments_of(&image, paper, contrast)
    # A pixel is a unit square, whose own variance is 1/12.
    cdef double yy = ink.yy + 1 / 12.0, slant = min(max(ink.xy / yy, -1), 1) if deskew else 0
    cdef double xx = max(ink.xx - 2 * slant * ink.xy + slant * slant * ink.yy, 0) + 1 / 12.0
    return Frame(
        ink.y + 0.5, ink.x + 0.5, 4 * sqrt(yy), 4 * sqrt(xx), slant, paper, contrast, image.flip
    )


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
    cdef const uint8_t* pixels
    for x in range(image.width + 1):
        line[x] = 0
    for y in range(first, min(<Py_ssize_t>(top + height) + 1, image.height)):
        weight = share_above(y + 1, top, height) - share_above(y, top, height)
        pixels = image.pixels + y * image.width
        for x in range(image.width):
            ink = (pixels[x] ^ image.flip) - paper
            line[x] += weight * min(max(ink, 0), contrast)


cdef inline int32_t share_above(double y, double top, double height) noexcept nogil:
    return <int32_t>(min(max((y - top) / height, 0), 1) * UNIT + 0.5)


cdef inline double sum_until(
    double x, const int32_t* line, const int64_t* sums, double width
) noexcept nogil:
    x = min(max(x, 0), width)
    cdef Py_ssize_t whole = <Py_ssize_t>x
    return sums[whole] + (x - whole) * line[whole]
