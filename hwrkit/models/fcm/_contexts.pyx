"""Turn each pixel's context into a 64-bit key."""

import numpy as np

from libc.string cimport memcpy, memmove, memset

from hwrkit.kernels.simd cimport LANES, load_words, word_vec


cdef enum:
    STEP = 4 * LANES  # bytes in a vector
    STEP_WORDS = LANES >> 1


cdef class ContextReader:
    """Reads one template over images of `size` x `size` symbols. Outside the image is 0.

    A key packs the context's symbols, the first cell lowest, in whole symbols a byte. Past eight
    bytes it becomes a hash of them. The blank context always has the key 0. Model files hold
    these keys, so their definition is part of the format.
    """

    def __init__(self, cells, Py_ssize_t size, Py_ssize_t levels):
        if size < 1 or not 2 <= levels <= 256:
            raise ValueError("size or levels is out of range")
        down, right = np.array([*cells, (0, 0)], np.intp).T
        self.size, self.levels = size, levels
        self.bits = int(levels - 1).bit_length()
        # One margin serves as the right edge of a row and the left edge of the next.
        self.stride = size + np.abs(right).max()
        offsets = down * self.stride + right
        self.offsets = offsets[:len(cells)].copy()
        self.origin = -offsets.min()
        self.plane_words = (size * self.stride + STEP - 1) // STEP * STEP_WORDS
        self.padded_bytes = self.origin + 8 * self.plane_words + offsets.max()
        self.scratch_words = 16 * self.plane_words + (self.padded_bytes + 7) // 8

    cdef int check(self, const uint8_t[:, ::1] rows) except -1:
        if rows.shape[1] != self.size or rows.shape[0] % self.size:
            raise ValueError("the images have the wrong size")
        if np.asarray(rows).max(initial=0) >= self.levels:
            raise ValueError("a symbol is out of range")
        return 0

    cdef uint64_t* read(self, const uint8_t* image, uint64_t* scratch) noexcept nogil:
        """Return the key of each pixel, within `scratch`."""
        cdef Py_ssize_t size = self.size, length = 8 * self.plane_words, i, y
        cdef Py_ssize_t cells_per_key = 8 * (8 // self.bits), cell = cells_per_key
        cdef uint64_t* keys = scratch
        cdef uint64_t* more = scratch + length
        cdef uint8_t* padded = <uint8_t*>(scratch + 2 * length)
        memset(padded, 0, self.padded_bytes)
        padded += self.origin
        for y in range(size):
            memcpy(padded + y * self.stride, image + y * size, size)
        self.pack(padded, 0, keys)
        while cell < self.offsets.shape[0]:
            self.pack(padded, cell, more)
            for i in range(length):
                keys[i] = scramble(keys[i]) ^ more[i]
            cell += cells_per_key
        for y in range(1, size):
            memmove(keys + y * size, keys + y * self.stride, size * sizeof(uint64_t))
        return keys

    cdef void pack(self, const uint8_t* padded, Py_ssize_t skipped, uint64_t* keys) noexcept nogil:
        # A cell is the same offset for every pixel. So one byte of all keys is built at once, by
        # ORing shifted copies of the image into a plane, a vector of pixels at a time.
        cdef Py_ssize_t per_byte = 8 // self.bits, cells = self.offsets.shape[0] - skipped
        cdef const Py_ssize_t* offsets = &self.offsets[skipped] if cells > 0 else NULL
        cdef Py_ssize_t step, start, plane, cell, bits = self.bits
        cdef word_vec planes[8]
        cdef word_vec packed
        for step in range(self.plane_words // STEP_WORDS):
            start = step * STEP
            for plane in range(8):
                packed = load_words(padded) & 0
                for cell in reversed(range(plane * per_byte, min((plane + 1) * per_byte, cells))):
                    packed = packed << bits | load_words(padded + start + offsets[cell])
                planes[plane] = packed
            interleave(<uint8_t*>(keys + start), <uint8_t*>planes)


cdef inline void interleave(uint8_t* keys, const uint8_t* planes) noexcept nogil:
    cdef Py_ssize_t plane, i
    for i in range(STEP):
        for plane in range(8):
            keys[8 * i + plane] = planes[plane * STEP + i]
