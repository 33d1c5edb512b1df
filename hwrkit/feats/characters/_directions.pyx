"""Eight-direction gradient features of the windows that slide over a canvas."""

import math

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros
from hwrkit.feats.batch import Batch

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport M_SQRT2, sqrtf
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from hwrkit.feats.image cimport Image, Packed, checked_images, stored_image
from hwrkit.kernels.simd cimport (
    LANES, fill, load, splat, store, vabs, vec, vmax, vmin, whole_vectors
)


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
        """Extract a Batch of (windows, cells across * cells down * 8), column by column."""
        cdef Packed packed = checked_images(canvases)
        cdef Image canvas
        cdef Py_ssize_t i
        row_starts = np.zeros(packed.count + 1, np.int64)
        cdef int64_t[::1] starts = row_starts
        for i in range(packed.count):
            canvas = stored_image(packed, i)
            if canvas.height < self.window_height or canvas.width < self.window_width:
                raise ValueError("a canvas is smaller than a window")
            starts[i + 1] = starts[i] + (
                windows_along(self.down, self.cells_along(self.down, canvas.height))
                * windows_along(self.across, self.cells_along(self.across, canvas.width))
            )
        dim = self.down.cells * self.across.cells * DIRECTIONS
        result = np.empty((starts[packed.count], dim), np.float32)
        cdef float[:, ::1] rows = result
        room = (packed.most_width + 3 * LANES) * (packed.most_height + 2) * DIRECTIONS
        cdef float[:, :, ::1] scratch = aligned_zeros((threads, 2, whole_vectors(room)), np.float32)
        for i in prange(packed.count, nogil=True, num_threads=threads, schedule="guided"):
            self.extract_one(
                stored_image(packed, i), &scratch[threadid(), 0, 0], &scratch[threadid(), 1, 0],
                &rows[starts[i], 0],
            )
        return Batch(result, row_starts)

    cdef inline Py_ssize_t cells_along(self, Axis axis, Py_ssize_t pixels) noexcept nogil:
        return (pixels - self.cell) // axis.pitch + 1

    cdef void extract_one(
        self, Image canvas, float* first, float* second, float* out
    ) noexcept nogil:
        # The Gaussian is separable. Each pass runs its vectors along the axis that it leaves alone.
        cdef Py_ssize_t height = canvas.height, width = canvas.width
        cdef Py_ssize_t stride = whole_vectors(width + 2), y, x, i, j
        cdef Py_ssize_t cell_rows = self.cells_along(self.down, height)
        cdef Py_ssize_t cell_columns = self.cells_along(self.across, width)
        cdef Py_ssize_t depth = cell_rows * DIRECTIONS
        fill(first, (height + 2) * stride + LANES, 0)
        for y in range(height):
            for x in range(width):
                first[(y + 1) * stride + x + 1] = canvas.pixels[y * width + x]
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
    cdef vec zero = splat(0), diagonal = splat(M_SQRT2), size_x = vabs(x), size_y = vabs(y)
    planes[0] = vmax(x - size_y, zero)
    planes[1] = vmax(vmin(x, y), zero) * diagonal
    planes[2] = vmax(y - size_x, zero)
    planes[3] = vmax(vmin(-x, y), zero) * diagonal
    planes[4] = vmax(-x - size_y, zero)
    planes[5] = vmax(vmin(-x, -y), zero) * diagonal
    planes[6] = vmax(-y - size_x, zero)
    planes[7] = vmax(vmin(x, -y), zero) * diagonal
