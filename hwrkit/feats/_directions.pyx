"""Eight-direction gradient features of the windows that slide over a canvas."""

import math

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros, starts_of
from hwrkit.feats.batch import Batch

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport M_SQRT2, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from hwrkit.feats.image cimport check_packed
from hwrkit.kernels.simd cimport LANES, fill, load, splat, store, vec, vmax, vmin, whole_vectors


cdef enum:
    DIRECTIONS = 8  # from rightwards, turning clockwise


cdef struct Axis:
    # In pixels, cell j starts at j * pitch. Windows overlap, so they share their cells.
    Py_ssize_t pitch
    Py_ssize_t cells  # in a window
    Py_ssize_t cell_step  # in pitches, as is the next
    Py_ssize_t window_step


@cython.final
cdef class DirectionWindows:
    """A window is a grid of square cells. A cell holds the gradient in each direction, as a
    Gaussian mean around its centre. Pairs are (down, across), in pixels.
    """

    cdef Axis down, across
    cdef Py_ssize_t cell, overhang, window_height, window_width
    cdef const float[::1] taps  # from `overhang` before a cell to as far after it
    cdef bint root

    def __init__(self, window, shift, Py_ssize_t cell, double blur, bint root):
        if min(cell, *window, *shift) < 1 or window[0] % cell or window[1] % cell:
            raise ValueError("a window is a whole number of cells")
        self.window_height, self.window_width = window
        self.down, self.across = axis_of(window[0], shift[0], cell), axis_of(
            window[1], shift[1], cell
        )
        self.cell, self.root = cell, root
        self.overhang = max(math.ceil(2.5 * blur * cell - cell / 2.0), 0)
        places = np.arange(-self.overhang, cell + self.overhang) - (cell - 1) / 2.0
        taps = np.exp(-0.5 * (places / (blur * cell)) ** 2)
        self.taps = (taps / taps.sum()).astype(np.float32)

    def extract(self, canvases, int threads):
        """A Batch of (windows, cells across * cells down * 8), column by column."""
        check_packed(canvases)
        spare = canvases.shapes - (self.window_height, self.window_width)
        if spare.min() < 0:
            raise ValueError("a canvas is smaller than a window")
        windows = spare // (
            self.down.pitch * self.down.window_step, self.across.pitch * self.across.window_step
        ) + 1
        row_starts = starts_of(windows.prod(axis=1))
        dim = self.down.cells * self.across.cells * DIRECTIONS
        result = np.empty((row_starts[len(windows)], dim), np.float32)
        cdef float[:, ::1] rows = result
        cdef const uint8_t[::1] pixels = canvases.pixels
        cdef const int64_t[::1] starts = canvases.starts, out_starts = row_starts
        cdef const int32_t[:, ::1] shapes = canvases.shapes
        cdef Py_ssize_t i, height, width
        height, width = canvases.shapes.max(axis=0)
        cdef Py_ssize_t room = (width + 3 * LANES) * (height + 2) * DIRECTIONS
        cdef float[:, :, ::1] scratch = aligned_zeros((threads, 2, whole_vectors(room)), np.float32)
        for i in prange(shapes.shape[0], nogil=True, num_threads=threads, schedule="guided"):
            self.extract_one(
                &pixels[starts[i]], shapes[i, 0], shapes[i, 1],
                &scratch[threadid(), 0, 0], &scratch[threadid(), 1, 0], &rows[out_starts[i], 0],
            )
        return Batch(result, row_starts)

    cdef void extract_one(
        self, const uint8_t* pixels, Py_ssize_t height, Py_ssize_t width,
        float* first, float* second, float* out,
    ) noexcept nogil:
        # The Gaussian is separable. Each pass runs its vectors along the axis that it leaves alone.
        cdef Py_ssize_t stride = whole_vectors(width + 2), y, x, i, j
        cdef Py_ssize_t cell_rows = (height - self.cell) // self.down.pitch + 1
        cdef Py_ssize_t cell_columns = (width - self.cell) // self.across.pitch + 1
        cdef Py_ssize_t depth = cell_rows * DIRECTIONS
        fill(first, (height + 2) * stride + LANES, 0)
        for y in range(height):
            for x in range(width):
                first[(y + 1) * stride + x + 1] = pixels[y * width + x]
        self.pool_down(first, height, width, stride, cell_rows, second)
        for x in range(width):
            for i in range(depth):
                first[x * depth + i] = second[i * stride + x]
        for j in range(cell_columns):
            self.pool_across(first, width, depth, j * self.across.pitch, second + j * depth)
        if self.root:
            for i in range(cell_columns * depth):
                second[i] = sqrtf(second[i])
        self.gather_windows(second, cell_rows, cell_columns, out)

    cdef void pool_down(
        self, const float* padded, Py_ssize_t height, Py_ssize_t width, Py_ssize_t stride,
        Py_ssize_t cell_rows,
        float* pooled,  # (cell_rows, DIRECTIONS, stride)
    ) noexcept nogil:
        cdef vec planes[DIRECTIONS]
        cdef Py_ssize_t y, v, i, d, first, end, pitch = self.down.pitch
        cdef float weight
        cdef float* sums
        fill(pooled, cell_rows * DIRECTIONS * stride, 0)
        for y in range(height):
            first = max(y - self.cell - self.overhang + pitch, 0) // pitch
            end = min((y + self.overhang) // pitch + 1, cell_rows)
            for v in range(whole_vectors(width) // LANES):
                split_gradient(padded + y * stride + v * LANES, stride, planes)
                for i in range(first, end):
                    # Sobel's kernel answers a full step of 255 with 4 * 255.
                    weight = self.taps[y + self.overhang - i * pitch] / <float>(4 * 255)
                    sums = pooled + i * DIRECTIONS * stride + v * LANES
                    for d in range(DIRECTIONS):
                        store(sums + d * stride, load(sums + d * stride) + weight * planes[d])

    cdef void pool_across(
        self, const float* columns, Py_ssize_t width, Py_ssize_t depth, Py_ssize_t left, float* out
    ) noexcept nogil:
        # Its last vector may run into the next column's place, which is written afterwards.
        cdef Py_ssize_t v, x, start = left - self.overhang
        cdef vec total
        for v in range(whole_vectors(depth) // LANES):
            total = splat(0)
            for x in range(max(start, 0), min(start + self.taps.shape[0], width)):
                total = total + self.taps[x - start] * load(columns + x * depth + v * LANES)
            store(out + v * LANES, total)

    cdef void gather_windows(
        self, const float* cells, Py_ssize_t cell_rows, Py_ssize_t cell_columns, float* out
    ) noexcept nogil:
        cdef Py_ssize_t column, row, across, down, i, j
        for column in range(windows_along(self.across, cell_columns)):
            for row in range(windows_along(self.down, cell_rows)):
                for across in range(self.across.cells):
                    j = column * self.across.window_step + across * self.across.cell_step
                    for down in range(self.down.cells):
                        i = row * self.down.window_step + down * self.down.cell_step
                        memcpy(out, cells + (j * cell_rows + i) * DIRECTIONS, 4 * DIRECTIONS)
                        out += DIRECTIONS


cdef Axis axis_of(Py_ssize_t window, Py_ssize_t shift, Py_ssize_t cell):
    cdef Py_ssize_t pitch = math.gcd(shift, cell)
    return Axis(pitch, window // cell, cell // pitch, shift // pitch)


cdef inline Py_ssize_t windows_along(Axis axis, Py_ssize_t cells) noexcept nogil:
    return (cells - 1 - (axis.cells - 1) * axis.cell_step) // axis.window_step + 1


cdef inline void split_gradient(const float* corner, Py_ssize_t stride, vec* planes) noexcept nogil:
    # Sobel's gradient, as the sum of the two directions that it lies between.
    cdef const float* middle = corner + stride
    cdef const float* below = middle + stride
    cdef vec falling = load(below + 2) - load(corner), rising = load(corner + 2) - load(below)
    cdef vec x = falling + rising + splat(2) * (load(middle + 2) - load(middle))
    cdef vec y = falling - rising + splat(2) * (load(below + 1) - load(corner + 1))
    cdef vec zero = splat(0), diagonal = splat(M_SQRT2), size_x = vmax(x, -x), size_y = vmax(y, -y)
    planes[0] = vmax(x - size_y, zero)
    planes[1] = vmax(vmin(x, y), zero) * diagonal
    planes[2] = vmax(y - size_x, zero)
    planes[3] = vmax(vmin(-x, y), zero) * diagonal
    planes[4] = vmax(-x - size_y, zero)
    planes[5] = vmax(vmin(-x, -y), zero) * diagonal
    planes[6] = vmax(-y - size_x, zero)
    planes[7] = vmax(vmin(x, -y), zero) * diagonal
