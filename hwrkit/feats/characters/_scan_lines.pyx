"""Describe each column and each row of a binary image by 47 values. docs/dhmm.md defines them."""

import numpy as np

from hwrkit.kernels.arrays import gather_runs, starts_of
from hwrkit.feats.batch import Batch

from cython.parallel cimport prange, threadid
from libc.math cimport M_PI, M_SQRT1_2, atan2f, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset


cdef enum:
    PAPER = 0  # that is enclosed, once the outside has been marked
    INK = 1
    OUTSIDE = 2
    EDGES = 8
    INK_AMOUNT = 4 * EDGES
    BACKGROUND = INK_AMOUNT + 2
    OPEN_ON_A_DIAGONAL = 11
    CLOSED_LOOP = 12
    ROW = 1 + BACKGROUND + 13  # which reading it is, and then the values

VALUES = ROW - 1

# By the bits before, after, ahead and behind, which say where a look from paper meets ink.
cdef int[16] SURROUNDINGS = [-1, 10, 10, 8, 10, 0, 1, 4, 10, 2, 3, 5, 9, 6, 7, OPEN_ON_A_DIAGONAL]
cdef int[8] ALONG = [1, 1, 0, -1, -1, -1, 0, 1]
cdef int[8] ACROSS = [0, 1, 1, 1, 0, -1, -1, -1]


cdef struct Reading:
    # The box around the ink, as `lines` of `length` pixels. Paper surrounds it.
    const uint8_t* corner
    Py_ssize_t lines
    Py_ssize_t length
    Py_ssize_t line_step
    Py_ssize_t pixel_step


def describe_scan_lines(const uint8_t[:, :, ::1] canvases, int threads):
    """Make a Batch with a row for each column of the ink, and then for each of its rows."""
    cdef Py_ssize_t i, count = canvases.shape[0], side = canvases.shape[1], area = (side + 2) ** 2
    if canvases.shape[2] != side or not side:
        raise ValueError("the canvases are not square")
    slots, lengths = np.zeros((count, 2 * side, ROW), np.float32), np.empty(count, np.int64)
    cdef float[:, :, ::1] out = slots
    cdef int64_t[::1] used = lengths
    cdef uint8_t[:, ::1] bitmaps = np.empty((threads, area + 64), np.uint8)
    cdef int32_t[:, ::1] stacks = np.empty((threads, area + 64), np.int32)
    for i in prange(count, nogil=True, num_threads=threads, schedule="guided"):
        used[i] = describe_image(
            &canvases[i, 0, 0], side, &bitmaps[threadid(), 0], &stacks[threadid(), 0], &out[i, 0, 0]
        )
    rows = slots.reshape(-1, ROW)[gather_runs(np.arange(count) * 2 * side, lengths)]
    return Batch(rows, starts_of(lengths))


cdef Py_ssize_t describe_image(
    const uint8_t* pixels, Py_ssize_t side, uint8_t* bitmap, int32_t* scratch, float* out
) noexcept nogil:
    cdef Py_ssize_t y, x, stride = side + 2, top = side, left = side, bottom = 1, right = 1
    memset(bitmap, PAPER, stride * stride)
    for y in range(side):
        for x in range(side):
            if pixels[y * side + x] > 127:
                bitmap[(y + 1) * stride + x + 1] = INK
                top, bottom = min(top, y), y + 1
                left, right = min(left, x), max(right, x + 1)
    top, left = min(top, bottom - 1), min(left, right - 1)
    mark_outside(bitmap, stride, scratch)
    cdef const uint8_t* corner = bitmap + (top + 1) * stride + left + 1
    cdef Py_ssize_t height = bottom - top, width = right - left
    describe_reading(Reading(corner, width, height, 1, stride), 0, side, scratch, out)
    describe_reading(Reading(corner, height, width, stride, 1), 1, side, scratch, out + width * ROW)
    return width + height


cdef void mark_outside(uint8_t* bitmap, Py_ssize_t stride, int32_t* stack) noexcept nogil:
    cdef Py_ssize_t size = 1, here, there, i
    stack[0], bitmap[0] = 0, OUTSIDE
    while size:
        size -= 1
        here = stack[size]
        for i in range(4):
            there = here + ALONG[2 * i] * stride + ACROSS[2 * i]
            if 0 <= there < stride * stride and bitmap[there] == PAPER:
                bitmap[there], stack[size] = OUTSIDE, there
                size += 1


cdef void describe_reading(
    Reading r, int stream, float side, int32_t* scratch, float* out
) noexcept nogil:
    cdef int32_t* first_line = scratch  # with ink, at each place along a line
    cdef int32_t* last_line = scratch + r.length
    cdef Py_ssize_t line, i, first, last, edges, kind
    cdef const uint8_t* pixel
    cdef float* values
    cdef float amount, previous = 0
    for i in range(r.length):
        first_line[i], last_line[i] = r.lines, -1
        for line in range(r.lines):
            if r.corner[line * r.line_step + i * r.pixel_step] == INK:
                first_line[i], last_line[i] = min(first_line[i], line), line
    for line in range(r.lines):
        out[line * ROW], values = stream, out + line * ROW + 1
        first, last, edges, amount = r.length, -1, 0, 0
        for i in range(r.length):
            if r.corner[line * r.line_step + i * r.pixel_step] == INK:
                first, last = min(first, i), i
        for i in range(r.length):
            pixel = r.corner + line * r.line_step + i * r.pixel_step
            if pixel[0] != INK:
                kind = SURROUNDINGS[
                    (first < i) + 2 * (last > i) + 4 * (last_line[i] > line)
                    + 8 * (first_line[i] < line)
                ]
                if kind >= 0:
                    values[BACKGROUND + (CLOSED_LOOP if pixel[0] == PAPER else kind)] += 1 / side
                continue
            amount += 1 / side
            if pixel[-r.pixel_step] != INK and edges < EDGES:
                describe_edge(r, pixel, 1, i, i == first, values + 4 * edges)
                edges += 1
            if pixel[r.pixel_step] != INK and edges < EDGES:
                describe_edge(r, pixel, -1, i + 1, i == last, values + 4 * edges)
                edges += 1
        values[INK_AMOUNT], values[INK_AMOUNT + 1], previous = amount, amount - previous, amount


cdef inline void describe_edge(
    Reading r, const uint8_t* pixel, int inwards, float place, bint outermost, float* values
) noexcept nogil:
    cdef float along = 0, across = 0, total = 0
    cdef Py_ssize_t direction, step, run
    for direction in range(8):
        step, run = ALONG[direction] * r.pixel_step + ACROSS[direction] * r.line_step, 1
        while pixel[run * step] == INK:
            run += 1
        along += run * ALONG[direction]
        across += run * ACROSS[direction]
        total += run / M_SQRT1_2 if direction % 2 else run
    # The angle is from the way into the ink, so that it does not wrap around.
    values[0] = atan2f(across, inwards * along) / M_PI
    values[1] = 1 - sqrtf(along * along + across * across) / total
    values[2], values[3] = place / r.length, outermost
