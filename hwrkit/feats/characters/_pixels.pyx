"""Deskew and scale images to a small square."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport floor
from libc.stdint cimport uint8_t

from hwrkit.feats.image cimport (
    Image, Moments, Packed, checked_images, ink_at, moments_of, view_image
)


cdef struct Canvas:
    # The image on a square of its longer side. Canvas (y, x) shows image
    # (top + y, left + x + slant * y), so the square itself is never stored.
    Image image
    Py_ssize_t side
    double top
    double left
    double slant


def scale_images(images, int size, bint deskew, bint area, int threads):
    """Return uint8 (images, size, size), with paper as 0."""
    cdef Packed packed = checked_images(images)
    result = np.empty((packed.count, size, size), np.uint8)
    cdef uint8_t[:, :, ::1] scaled = result
    cdef Py_ssize_t i
    for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
        scale_image(view_image(packed, i), size, deskew, area, &scaled[i, 0, 0])
    return result


cdef void scale_image(Image image, int size, bint deskew, bint area, uint8_t* out) noexcept nogil:
    cdef Canvas canvas = place_on_canvas(image, deskew)
    cdef double step = canvas.side / <double>size, value
    cdef Py_ssize_t row, column, last = canvas.side - 1
    for row in range(size):
        for column in range(size):
            if area:
                value = mean_over(&canvas, row * step, column * step, step)
            else:
                value = canvas_at(
                    &canvas,
                    min(<Py_ssize_t>(row * step + 0.5), last),
                    min(<Py_ssize_t>(column * step + 0.5), last),
                )
            out[row * size + column] = <uint8_t>(value + 0.5)


cdef Canvas place_on_canvas(Image image, bint deskew) noexcept nogil:
    cdef Py_ssize_t side = max(image.height, image.width)
    cdef Canvas canvas = Canvas(
        image, side, -((side - image.height) // 2), -((side - image.width) // 2), 0
    )
    cdef Moments ink
    cdef double middle = (side - 1) / 2.0
    if deskew:
        ink = moments_of(&image, 0, 255)
        if ink.mass > 0:
            # Shearing by cov(x, y) / var(y) leaves x and y uncorrelated.
            canvas.slant = ink.xy / ink.yy if ink.yy > 1e-3 else 0
            canvas.top = ink.y - middle
            canvas.left = ink.x - middle - canvas.slant * middle
    return canvas


cdef inline double canvas_at(const Canvas* canvas, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
    cdef double image_y = canvas.top + y, image_x = canvas.left + x + canvas.slant * y
    cdef Py_ssize_t top = <Py_ssize_t>floor(image_y), left = <Py_ssize_t>floor(image_x)
    cdef double down = image_y - top, right = image_x - left
    cdef const Image* image = &canvas.image
    return (
        (1 - down) * ((1 - right) * ink_at(image, top, left) + right * ink_at(image, top, left + 1))
        + down * (1 - right) * ink_at(image, top + 1, left)
        + down * right * ink_at(image, top + 1, left + 1)
    )


cdef double mean_over(const Canvas* canvas, double top, double left, double side) noexcept nogil:
    cdef double total = 0, height, width
    cdef Py_ssize_t y, x
    for y in range(<Py_ssize_t>top, min(<Py_ssize_t>(top + side) + 1, canvas.side)):
        height = min(y + 1.0, top + side) - max(<double>y, top)
        for x in range(<Py_ssize_t>left, min(<Py_ssize_t>(left + side) + 1, canvas.side)):
            width = min(x + 1.0, left + side) - max(<double>x, left)
            total += height * width * canvas_at(canvas, y, x)
    return total / (side * side)
