"""The loops behind filters.py."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t


cdef enum:
    BLOCK = 1024  # values, whose sums stay in cache


def correlate(const float[::1] values, const double[::1] weights, Py_ssize_t step):
    """Correlate each value and those that follow it `step` apart with the weights.

    The last ones, which lack some, are 0.
    """
    result = np.zeros(values.shape[0], np.float32)
    cdef float[::1] out = result
    cdef Py_ssize_t total = values.shape[0] - (weights.shape[0] - 1) * step
    cdef Py_ssize_t block, count, tap, i
    cdef double sums[BLOCK]
    cdef const float* source
    if step < 1:
        raise ValueError("the step is below 1")
    with nogil:
        for block in range((max(total, 0) + BLOCK - 1) // BLOCK):
            count = min(BLOCK, total - block * BLOCK)
            for i in range(count):
                sums[i] = 0
            for tap in range(weights.shape[0]):
                source = &values[block * BLOCK + tap * step]
                for i in range(count):
                    sums[i] += weights[tap] * source[i]
            for i in range(count):
                out[block * BLOCK + i] = sums[i]
    return result


def label(mask, bint joins_corners):
    """Number the connected parts of a mask from 1, in the order in which a scan meets them.

    Returns int32 labels, and for each part its top, left, bottom and right, one past the last.
    """
    cdef const uint8_t[:, ::1] is_set = np.ascontiguousarray(mask, bool).view(np.uint8)
    cdef Py_ssize_t height = is_set.shape[0], width = is_set.shape[1]
    result = np.zeros((height, width), np.int32)
    cdef int32_t[:, ::1] labels = result
    cdef int32_t[:, ::1] waiting = np.empty((np.count_nonzero(mask), 2), np.int32)
    cdef Py_ssize_t row, column, y, x, near_y, near_x, count, top, left, bottom, right
    boxes = []
    for row in range(height):
        for column in range(width):
            if not is_set[row, column] or labels[row, column]:
                continue
            labels[row, column], count = len(boxes) + 1, 1
            waiting[0, 0], waiting[0, 1] = top, left = bottom, right = row, column
            while count:
                count -= 1
                y, x = waiting[count, 0], waiting[count, 1]
                left, bottom, right = min(left, x), max(bottom, y), max(right, x)
                for near_y in range(max(y - 1, 0), min(y + 2, height)):
                    for near_x in range(max(x - 1, 0), min(x + 2, width)):
                        if (
                            is_set[near_y, near_x] and not labels[near_y, near_x]
                            and (joins_corners or near_y == y or near_x == x)
                        ):
                            labels[near_y, near_x] = labels[row, column]
                            waiting[count, 0], waiting[count, 1] = near_y, near_x
                            count += 1
            boxes.append((top, left, bottom + 1, right + 1))
    return result, boxes
