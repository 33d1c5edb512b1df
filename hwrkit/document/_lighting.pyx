"""The loop behind lighting.py."""

import numpy as np

from libc.stdint cimport uint8_t


def with_gains(const uint8_t[:, ::1] image, const float[:, ::1] gains):
    """Multiply an image by gains that are as wide, and have fewer rows, which it interpolates."""
    cdef Py_ssize_t height = image.shape[0], width = image.shape[1], rows = gains.shape[0], y, row
    if gains.shape[1] != width or not rows * width:
        raise ValueError("the gains do not fit the image")
    result = np.empty((height, width), np.uint8)
    cdef uint8_t[:, ::1] lit = result
    cdef float place
    with nogil:
        for y in range(height):
            place = max((y + 0.5) * rows / height - 0.5, 0)
            row = min(<Py_ssize_t>place, rows - 1)
            light_row(
                &image[y, 0], &gains[row, 0], &gains[min(row + 1, rows - 1), 0], place - row,
                width, &lit[y, 0],
            )
    return result


cdef inline void light_row(
    const uint8_t* shades, const float* above, const float* below, float share, Py_ssize_t width,
    uint8_t* out,
) noexcept nogil:
    cdef Py_ssize_t x
    cdef int shade
    for x in range(width):
        shade = <int>(shades[x] * (above[x] + share * (below[x] - above[x])))
        out[x] = shade if shade < 255 else 255
