"""The loop behind lighting.py."""

import numpy as np

from libc.stdint cimport uint8_t


def with_gains(
    const uint8_t[:, ::1] image, const float[:, ::1] gains, float paper, float max_contrast
):
    """Multiply an image by gains that are as wide, and have fewer rows, which it interpolates.

    Where a gain is above `max_contrast`, the distance from the shade `paper` grows only by that.
    """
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
                width, paper, max_contrast, &lit[y, 0],
            )
    return result


cdef inline void light_row(
    const uint8_t* shades, const float* above, const float* below, float share, Py_ssize_t width,
    float paper, float max_contrast, uint8_t* out,
) noexcept nogil:
    cdef Py_ssize_t x
    cdef float gain
    cdef int shade
    for x in range(width):
        gain = above[x] + share * (below[x] - above[x])
        shade = <int>(paper + min(gain, max_contrast) * (shades[x] - paper / gain))
        out[x] = min(max(shade, 0), 255)
