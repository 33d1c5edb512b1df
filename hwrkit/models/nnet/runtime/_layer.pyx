"""One convolution in integers. A vector multiplies twice as many of 16 bits as it does floats, and
with VNNI four times as many of 8.

Values are (columns, rows, channels). A layer works on tiles of columns, each of which becomes some
terms: a term is like a column, and has weights of its own. Its patches are runs of its memory.

    plain     a tile is one column of the output, and its one term is the input columns that it
              sees, side by side in the channels
    Winograd  for a width of 3: a tile is four columns of the output, and its six terms are sums of
              six input columns. That halves the multiplications (Lavin and Gray, 2016)
"""

import numpy as np

from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import aligned_zeros
from hwrkit.models.gmm import pairs

cimport cython
from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memcpy, memset

from hwrkit.kernels.product cimport STRIP, Product, multiply_patches, multiply_quad_patches
from hwrkit.kernels.simd cimport (
    BYTE_ZERO, HAS_VNNI, LANES, load, max_lanes, splat, store, store_bytes, vabs, vec, vmax, vmin,
    whole_vectors
)


cdef float CEILING = MAX_VALUE
cdef float BYTE_LIMIT = 127
MULTIPLIES_QUADS = bool(HAS_VNNI)  # whether 8 bits are quicker than 16 here
# The weights of each term, from those of the three columns, at 0, 1, -1, 2, -2 and infinity.
WEIGHTS_OF_TERMS = np.array(
    [[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]], np.float32
) / 24


cdef struct Output:
    float* values
    const float* residual  # or NULL
    vec bias
    vec floor
    vec ceiling


def in_strips(weights, bint has_8_bits=False, bint in_quads=False):
    """Round (terms, outputs, depth) weights, and lay them out for the product of patches.

    The outputs fill whole strips. Also returns what 1 stands for, as (terms, outputs).
    """
    terms, outputs, depth = weights.shape
    if has_8_bits:
        steps = np.maximum(abs(weights).max(axis=2, keepdims=True), 1e-20) / BYTE_LIMIT
        whole = np.rint(weights / steps).astype(np.int8 if in_quads else np.int16, order="C")
    else:
        whole, steps = pairs.to_length(weights.reshape(-1, 1, depth))
    per_lane = 4 // whole.itemsize
    if depth % per_lane:
        whole = np.pad(whole, [(0, 0), (0, 0), (0, per_lane - depth % per_lane)])
    lanes = whole.view(np.int32)
    if in_quads:  # the sums start below 0, since BYTE_ZERO is added to every value
        lanes = np.dstack([lanes, -BYTE_ZERO * whole.sum(axis=2, dtype=np.int32)])
    by_output = lanes.reshape(terms, outputs // STRIP, STRIP, -1)
    packed = aligned_zeros((terms, outputs // STRIP, by_output.shape[3], STRIP), np.float32)
    packed.view(np.int32)[:] = by_output.swapaxes(2, 3)
    return packed, steps.reshape(terms, outputs)


@cython.final
cdef class Layer:
    def __init__(self, shape, Py_ssize_t channels, weights, bias, bint rectifies,
                 bint is_trained=False):
        """Pack a layer's weights.

        `weights` is (units, channels, height, width). `channels` is with any filling.
        """
        if weights.shape != (shape.units, shape.channels, *shape.size) or len(bias) != shape.units:
            raise ValueError("the weights do not fit the layer")
        self.lay_out(shape, channels, rectifies, is_trained)
        strips = (self.units + STRIP - 1) // STRIP
        sides = self.width, strips * STRIP, shape.size[0], self.used_channels
        filled = np.zeros(sides, np.float32)
        filled[:, :shape.units, :, :shape.channels] = weights.transpose(3, 0, 2, 1)
        if self.tile > 1:
            by_term = WEIGHTS_OF_TERMS @ filled.reshape(3, -1)
        else:
            by_term = filled.transpose(1, 2, 0, 3)
        by_term = by_term.reshape(self.terms, strips * STRIP, -1)
        self.strips, self.steps = in_strips(by_term, self.has_8_bits, self.in_quads)
        self.weights_of_terms = by_term[:, :self.units] if is_trained else None
        self.bias = np.append(bias, np.zeros(self.units - shape.units)).astype(np.float32)

    cdef lay_out(self, shape, Py_ssize_t channels, bint rectifies, bint is_trained):
        """Size its tiles and terms. Unlike the weights, they depend on the rows."""
        height, self.width = shape.size
        self.rows, self.rows_out, self.dilation = shape.rows, shape.rows_out, shape.dilation
        self.channels, self.units = channels, whole_vectors(shape.units)
        self.stride, self.padding = shape.stride[1], shape.padding[1]
        self.is_residual = rectifies and shape.is_residual
        self.floor = 0 if rectifies else -CEILING
        self.has_8_bits = shape.bits == 8
        self.in_quads = self.has_8_bits and HAS_VNNI and not is_trained
        if self.width == 3 and self.stride == 1 and self.padding == self.dilation:
            self.used_channels = channels
            self.terms, self.tile, row = TERMS, TILE, channels
        else:
            self.used_channels = channels if is_trained else shape.channels
            self.terms, self.tile, row = 1, 1, self.width * self.used_channels
        self.top, self.run = shape.padding[0] * row, self.rows * row
        self.term_size = UNROLLED * whole_vectors((2 * self.top + self.run) // UNROLLED + 1)
        self.chunk = max(CHUNK // self.rows_out, 1)
        tiles, rows = np.divmod(np.arange(self.chunk * self.rows_out), self.rows_out)
        value_bytes = 1 if self.in_quads else 2
        self.term_bytes = value_bytes * self.term_size
        places = tiles * self.term_size + rows * shape.stride[0] * row
        self.starts = (value_bytes * places).astype(np.int32)
        self.tile_products = self.terms * self.rows_out * height * row * self.units
        self.scratch_floats = whole_vectors(
            (TERMS + 1) * self.term_size
            + self.terms * self.chunk * (self.term_bytes // 4 + self.rows_out * self.units + 1)
        )

    cdef Py_ssize_t tiles(self, Py_ssize_t columns) noexcept nogil:
        """Count the tiles for so many columns of input. A tile's columns are a dilation apart."""
        if self.tile == 1:
            return columns // self.stride
        return (columns + TILE * self.dilation - 1) // (TILE * self.dilation) * self.dilation

    cdef Py_ssize_t first_column(self, Py_ssize_t tile) noexcept nogil:
        return tile // self.dilation * self.dilation * self.tile + tile % self.dilation

    cdef void apply(
        self, const float* values, Py_ssize_t samples, Py_ssize_t columns, float* scratch,
        float* out, Kept* kept,
    ) noexcept nogil:
        """Run the layer. A chunk takes its tiles from as many samples as it needs."""
        cdef Py_ssize_t size = self.term_size, first = 0, count, tile, term, slot, sample
        cdef Py_ssize_t tiles = self.tiles(columns), columns_out = columns // self.stride
        cdef Py_ssize_t sample_size = columns * self.rows * self.channels
        cdef Py_ssize_t term_sums = self.chunk * self.rows_out * self.units
        cdef float* sums = scratch + (TERMS + 1) * size
        cdef uint8_t* rounded = <uint8_t*>(sums + self.terms * term_sums)
        cdef uint8_t* of_term
        cdef float* scales = <float*>(rounded + self.terms * self.chunk * self.term_bytes)
        memset(scratch, 0, (TERMS + 1) * size * sizeof(float))
        while first < samples * tiles:
            count = min(self.chunk, samples * tiles - first)
            for tile in range(count):
                self.make_terms(
                    values + (first + tile) // tiles * sample_size, columns,
                    self.first_column((first + tile) % tiles), scratch,
                )
                self.round_terms(scratch, scales + tile, rounded + tile * self.term_bytes)
            for term in range(self.terms):
                of_term = rounded + term * self.chunk * self.term_bytes
                if kept:
                    slot = term * samples * tiles + first
                    memcpy(kept.terms + slot * size, of_term, count * self.term_bytes)
                    memcpy(kept.scales + slot, scales + term * self.chunk, count * sizeof(float))
                self.multiply(term, of_term, count, sums + term * term_sums)
            for tile in range(count):
                sample = (first + tile) // tiles
                self.activate(
                    sums + tile * self.rows_out * self.units, scales + tile,
                    self.first_column((first + tile) % tiles), columns_out,
                    values + sample * sample_size,
                    out + sample * columns_out * self.rows_out * self.units,
                )
            first += count

    cdef void make_terms(
        self, const float* values, Py_ssize_t columns, Py_ssize_t first, float* terms
    ) noexcept nogil:
        """Make one tile's terms, amid zeros. After the last term comes a column of zeros."""
        cdef Py_ssize_t i, column
        cdef const float* sources[TERMS]
        first = first * self.stride - self.padding
        if self.tile == 1:
            self.join_columns(values, columns, first, terms + self.top)
            return
        for i in range(TERMS):
            column = first + i * self.dilation
            sources[i] = terms + TERMS * self.term_size
            if 0 <= column < columns:
                sources[i] = values + column * self.run
        mix_columns(sources, self.run, terms + self.top, self.term_size)

    cdef void join_columns(
        self, const float* values, Py_ssize_t columns, Py_ssize_t first, float* term
    ) noexcept nogil:
        """Put the columns from `first` on side by side, with zeros for those that lie outside."""
        cdef Py_ssize_t i, row, column, rows = self.rows, width = self.width
        cdef Py_ssize_t channels = self.channels, used = self.used_channels
        if channels == 1:
            for i in range(width):
                column = first + i * self.dilation
                for row in range(rows):
                    term[row * width + i] = (
                        values[column * rows + row] if 0 <= column < columns else 0
                    )
            return
        for row in range(rows):
            for i in range(width):
                column = first + i * self.dilation
                if 0 <= column < columns:  # the next one overwrites its filling
                    copy(values + (column * rows + row) * channels, channels, term)
                else:
                    memset(term, 0, used * sizeof(float))
                term += used

    cdef void round_terms(self, const float* terms, float* scales, uint8_t* rounded) noexcept nogil:
        """Round a tile's terms, and note what 1 stands for in each. Both go a chunk apart."""
        cdef Py_ssize_t term, slot, size = self.term_size
        # Apart, so that no rounding waits for its own step.
        for term in range(self.terms):
            if self.has_8_bits:
                scales[term * self.chunk] = largest(terms + term * size, size) / BYTE_LIMIT
            else:
                scales[term * self.chunk] = step_of_term(terms + term * size, size)
        for term in range(self.terms):
            slot = term * self.chunk
            if self.in_quads:
                round_to_bytes(terms + term * size, size, scales[slot], rounded + slot * size)
            else:
                round_term(terms + term * size, size, scales[slot], <int16_t*>rounded + slot * size)

    cdef void multiply(
        self, Py_ssize_t term, const uint8_t* rounded, Py_ssize_t tiles, float* sums
    ) noexcept nogil:
        """Multiply one term of some tiles by its weights."""
        cdef Py_ssize_t strip, units, depth = self.strips.shape[2] - self.in_quads
        cdef Product product = Product(<float*>rounded, NULL, NULL, depth, STRIP, self.units)
        for strip in range(self.strips.shape[1]):
            product.panel, product.out = &self.strips[term, strip, 0, 0], sums + strip * STRIP
            units = min(STRIP, self.units - strip * STRIP)
            if self.in_quads:
                multiply_quad_patches(product, &self.starts[0], tiles * self.rows_out, units)
            else:
                multiply_patches(product, &self.starts[0], tiles * self.rows_out, units)

    cdef void activate(
        self, const float* sums, const float* scales, Py_ssize_t first, Py_ssize_t columns,
        const float* values, float* out,
    ) noexcept nogil:
        """Turn a tile's sums into its columns of the output, of which `first` is the first."""
        cdef Py_ssize_t vector, row, i, place, units = self.units, size = self.rows_out * units
        cdef Py_ssize_t apart = self.dilation * size, terms_apart = self.chunk * size
        cdef Py_ssize_t count = (columns - first + self.dilation - 1) // self.dilation
        cdef vec factors[TERMS]
        cdef vec m[TERMS]
        cdef vec floor = splat(self.floor)
        cdef Output to = Output(out + first * size, NULL, splat(0), floor, splat(CEILING))
        if self.is_residual:
            to.residual = values + first * size
        for vector in range(units // LANES):
            place, to.bias = vector * LANES, load(&self.bias[vector * LANES])
            if self.tile == 1:
                factors[0] = splat(scales[0]) * load(&self.steps[0, place])
                for row in range(self.rows_out):
                    put(to, place + row * units, factors[0] * load(sums + place + row * units))
                continue
            for i in range(TERMS):
                factors[i] = splat(scales[i * self.chunk]) * load(&self.steps[i, place])
            for row in range(self.rows_out):
                place = vector * LANES + row * units
                for i in range(TERMS):
                    m[i] = factors[i] * load(sums + i * terms_apart + place)
                if count > 0:
                    put(to, place, m[0] + (m[1] + m[2]) + (m[3] + m[4]))
                if count > 1:
                    put(to, place + apart, (m[1] - m[2]) + splat(2) * (m[3] - m[4]))
                if count > 2:
                    put(to, place + 2 * apart, (m[1] + m[2]) + splat(4) * (m[3] + m[4]))
                if count > 3:
                    put(to, place + 3 * apart, (m[1] - m[2]) + splat(8) * (m[3] - m[4]) + m[5])


cdef inline float largest(const float* values, Py_ssize_t size) noexcept nogil:
    """Find the largest magnitude, which is never quite 0."""
    cdef vec most[UNROLLED]
    cdef Py_ssize_t i, part
    for part in range(UNROLLED):
        most[part] = splat(1e-10)
    for i in range(size // (UNROLLED * LANES)):
        for part in range(UNROLLED):
            most[part] = vmax(vabs(load(values + (UNROLLED * i + part) * LANES)), most[part])
    for part in range(1, UNROLLED):
        most[0] = vmax(most[part], most[0])
    return max_lanes(most[0])


cdef inline void round_to_bytes(
    const float* values, Py_ssize_t size, float step, uint8_t* out
) noexcept nogil:
    cdef vec per_step = splat(1 / step)
    cdef Py_ssize_t i
    for i in range(size // LANES):
        store_bytes(out + i * LANES, load(values + i * LANES) * per_step)


cdef inline void copy(const float* values, Py_ssize_t count, float* out) noexcept nogil:
    cdef Py_ssize_t i
    if count % LANES:
        memcpy(out, values, count * sizeof(float))
    else:  # without a call, which takes longer than so few do
        for i in range(count // LANES):
            store(out + i * LANES, load(values + i * LANES))


cdef inline void put(Output to, Py_ssize_t place, vec total) noexcept nogil:
    total = vmin(vmax(total + to.bias, to.floor), to.ceiling)
    if to.residual:
        total = total + load(to.residual + place)
    store(to.values + place, total)


cdef inline void mix_columns(
    const float** columns, Py_ssize_t size, float* terms, Py_ssize_t apart
) noexcept nogil:
    cdef vec x[TERMS]
    cdef Py_ssize_t vector, i, place
    for vector in range(size // LANES):
        place = vector * LANES
        for i in range(TERMS):
            x[i] = load(columns[i] + place)
        store(terms + place, splat(4) * x[0] - splat(5) * x[2] + x[4])
        store(terms + apart + place, (x[3] + x[4]) - splat(4) * (x[1] + x[2]))
        store(terms + 2 * apart + place, (x[4] - x[3]) + splat(4) * (x[1] - x[2]))
        store(terms + 3 * apart + place, (x[4] - x[2]) + splat(2) * (x[3] - x[1]))
        store(terms + 4 * apart + place, (x[4] - x[2]) - splat(2) * (x[3] - x[1]))
        store(terms + 5 * apart + place, splat(4) * x[1] - splat(5) * x[3] + x[5])
