"""A convolution's forward and backward pass for training, in 16-bit integers.

The forward pass is that of recognition, and runtime/_layer.pyx defines tiles and terms. It is three
linear maps: input columns to terms, the patches of each term times its weights to sums, and sums
to output columns. The backward pass is their transposes, so it has Winograd's saving too.

Both factors of a product are scaled so that no sum can leave 32 bits. That keeps about three
digits, which is far finer than the noise of a step's gradient.
"""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros
from hwrkit.models.nnet.runtime._layer import WEIGHTS_OF_TERMS, in_strips

cimport cython
from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t
from libc.string cimport memset

from hwrkit.kernels.product cimport STRIP, Product, multiply_patches, multiply_transposed_patches
from hwrkit.kernels.simd cimport LANES, load, rounded_pairs, splat, store, vabs, vec, whole_vectors
from hwrkit.models.nnet.runtime._layer cimport (
    LENGTH, TERMS, TILE, UNROLLED, Kept, Layer, round_term, step_of_term
)


cdef enum:
    POSITIONS = 192  # over which the gradient of the weights is summed in integers
    SPACING = 16  # pairs between rows, so that they do not all fall into one set of the cache

# How much of each term's sums goes into each of a tile's four output columns.
cdef float[TERMS][TILE] SHARES = [
    [1, 0, 0, 0], [1, 1, 1, 1], [1, -1, 1, -1], [1, 2, 4, 8], [1, -2, 4, -8], [0, 0, 0, 1]
]


@cython.final
cdef class Convolution:
    """One layer's weights, ready for any number of passes on any threads.

    Values are float32 (columns, rows, channels). Zeros fill the units up to whole vectors.
    """

    cdef Layer layer
    cdef object shape
    cdef Py_ssize_t depth, row_step  # of a patch; from one patch to the one below it
    cdef Py_ssize_t gradient_size  # of one term of a tile, with room to round it
    cdef const float[:, :, :, ::1] strips  # of the transposed weights
    cdef const float[:, ::1] steps

    def __init__(self, shape, weights, bint is_first):
        """`weights` is (units, channels, height, width). No gradient goes on from the first layer.
        """
        channels = shape.channels
        if not is_first or shape.is_residual or shape.size[1] == 3:
            channels = whole_vectors(channels)
        self.shape = shape
        self.layer = Layer(shape, channels, weights, np.zeros(shape.units), False, True)
        self.depth = self.layer.weights_of_terms.shape[2]
        self.row_step = shape.stride[0] * (self.layer.run // shape.rows)
        size = self.layer.rows_out * self.layer.units
        self.gradient_size = UNROLLED * whole_vectors((size + UNROLLED - 1) // UNROLLED)
        self.strips = self.steps = None
        if not is_first:
            filling = [(0, 0), (0, (STRIP - self.depth % STRIP) % STRIP), (0, 0)]
            transposed = np.pad(self.layer.weights_of_terms.swapaxes(1, 2), filling)
            self.strips, self.steps = in_strips(transposed)

    @property
    def channels(self):
        """Those of its input, with any filling."""
        return self.layer.channels

    def forward(self, const float[:, :, ::1] values):
        """Compute the sums. Also returns what `weights_gradient` needs of this pass."""
        cdef Layer layer = self.layer
        cdef Py_ssize_t columns = values.shape[0], tiles = layer.tiles(columns)
        fits = values.shape[1] == layer.rows and values.shape[2] == layer.channels
        if not fits or not columns or columns % layer.stride:
            raise ValueError("the values do not fit the layer")
        sums = np.empty((columns // layer.stride, layer.rows_out, layer.units), np.float32)
        terms = np.empty((layer.terms, tiles, layer.term_size), np.int16)
        scales = np.empty((layer.terms, tiles), np.float32)
        cdef float[:, :, ::1] out = sums
        cdef int16_t[:, :, ::1] kept_terms = terms
        cdef float[:, ::1] kept_scales = scales
        cdef float[::1] scratch = aligned_zeros((layer.scratch_floats,), np.float32)
        cdef Kept kept = Kept(&kept_terms[0, 0, 0], &kept_scales[0, 0])
        with nogil:
            layer.apply(&values[0, 0, 0], 1, columns, &scratch[0], &out[0, 0, 0], &kept)
        return sums, (terms, scales)

    def add_input_gradient(self, const float[:, :, ::1] gradient, float[:, :, ::1] total):
        """Add the gradient of the values to `total`, given the `gradient` of the sums."""
        cdef Layer layer = self.layer
        cdef Py_ssize_t columns = self.checked_columns(gradient)
        wanted = (columns, layer.rows, layer.channels)
        if self.strips is None or (total.shape[0], total.shape[1], total.shape[2]) != wanted:
            raise ValueError("the total does not fit the layer")
        cdef Py_ssize_t size = self.gradient_size, positions = layer.chunk * layer.rows_out
        of_tiles, of_rows = np.divmod(np.arange(positions), layer.rows_out)
        cdef int32_t[::1] starts = (2 * (of_tiles * size + of_rows * layer.units)).astype(np.int32)
        cdef float[:, ::1] exact = aligned_zeros((2, size), np.float32)  # a term, and zeros
        cdef int16_t[:, ::1] rounded = aligned_zeros((layer.chunk, size), np.int16)
        cdef float[::1] scales = np.empty(layer.chunk, np.float32)
        cdef float[:, ::1] patches = aligned_zeros((positions, self.depth), np.float32)
        cdef float[:, :, ::1] terms = aligned_zeros(
            (layer.chunk, layer.terms, layer.term_size), np.float32
        )
        cdef Py_ssize_t tiles = layer.tiles(columns), first = 0, count, term, tile, strip
        with nogil:
            while first < tiles:
                count = min(layer.chunk, tiles - first)
                memset(&terms[0, 0, 0], 0, count * terms.strides[0])
                for term in range(layer.terms):
                    for tile in range(count):
                        self.term_gradient(gradient, term, first + tile, &exact[1, 0], &exact[0, 0])
                        scales[tile] = step_of_term(&exact[0, 0], size)
                        round_term(&exact[0, 0], size, scales[tile], &rounded[tile, 0])
                    for strip in range(self.strips.shape[1]):
                        multiply_patches(
                            Product(
                                <float*>&rounded[0, 0], &self.strips[term, strip, 0, 0],
                                &patches[0, strip * STRIP], layer.units // 2, STRIP, self.depth,
                            ),
                            &starts[0], count * layer.rows_out,
                            min(STRIP, self.depth - strip * STRIP),
                        )
                    for tile in range(count):
                        self.add_patches(
                            &patches[tile * layer.rows_out, 0], scales[tile], &self.steps[term, 0],
                            &terms[tile, term, 0],
                        )
                for tile in range(count):
                    self.add_terms(&terms[tile, 0, layer.top], first + tile, total)
                first += count

    def weights_gradient(self, const float[:, :, ::1] gradient, kept):
        """Compute the gradient of the weights, in their shape, from that of the sums.

        The sum is over positions, so those of two tiles form the pairs of 16-bit integers.
        """
        cdef Layer layer = self.layer
        cdef const int16_t[:, :, ::1] terms
        cdef const float[:, ::1] scales
        terms, scales = kept
        cdef Py_ssize_t tiles = layer.tiles(self.checked_columns(gradient)), units = layer.units
        expected = layer.terms, tiles, layer.term_size
        if kept[0].shape != expected or kept[1].shape != expected[:2]:
            raise ValueError("the forward pass was another")
        cdef Py_ssize_t most = max(POSITIONS // (2 * layer.rows_out), 1)  # pairs of tiles
        cdef Py_ssize_t apart = layer.term_size + SPACING, size = layer.rows_out * units
        of_pairs, of_rows = np.divmod(np.arange(most * layer.rows_out), layer.rows_out)
        places = of_pairs * apart + of_rows * self.row_step
        cdef int32_t[::1] starts = (4 * places).astype(np.int32)
        cdef uint32_t[:, ::1] paired = aligned_zeros((most, apart), np.uint32)
        cdef float[:, ::1] exact = aligned_zeros((2 * most + 1, size), np.float32)  # zeros last
        cdef float[:, ::1] panel = aligned_zeros((most * layer.rows_out, STRIP), np.float32)
        cdef float[:, ::1] sums = aligned_zeros((self.depth, STRIP), np.float32)
        result = aligned_zeros((layer.terms, self.depth, units), np.float32)
        cdef float[:, :, ::1] total = result
        cdef float steps[STRIP]
        cdef Py_ssize_t first = 0, count, pairs, term, tile, unit, width
        with nogil:
            while first < tiles:
                count = min(2 * most, tiles - first)
                pairs = (count + 1) // 2
                for term in range(layer.terms):
                    memset(&exact[2 * pairs - 1, 0], 0, size * sizeof(float))  # for a lone tile
                    for tile in range(count):
                        self.term_gradient(
                            gradient, term, first + tile, &exact[2 * most, 0], &exact[tile, 0],
                            scales[term, first + tile],
                        )
                    for tile in range(pairs):
                        interleave(
                            &terms[term, first + 2 * tile, 0],
                            &terms[term, first + min(2 * tile + 1, count - 1), 0],
                            layer.term_size, &paired[tile, 0],
                        )
                    unit = 0
                    while unit < units:
                        width = min(STRIP, units - unit)
                        round_strip(
                            &exact[0, unit], pairs, layer.rows_out, units, width,
                            &panel[0, 0], steps,
                        )
                        multiply_transposed_patches(
                            Product(
                                <float*>&paired[0, 0], &panel[0, 0], &sums[0, 0],
                                pairs * layer.rows_out, STRIP, STRIP,
                            ),
                            &starts[0], self.depth, width,
                        )
                        add_strip(
                            &sums[0, 0], self.depth, width, steps, units, &total[term, 0, unit]
                        )
                        unit += STRIP
                first += count
        return self.as_weights(result)

    cdef as_weights(self, of_terms):
        """Undo how a Layer turns its weights into those of its terms."""
        height, width = self.shape.size
        if self.layer.tile > 1:
            of_columns = WEIGHTS_OF_TERMS.T @ of_terms.reshape(TERMS, -1)
            weights = of_columns.reshape(width, height, self.channels, -1).transpose(3, 2, 1, 0)
        else:
            weights = of_terms.reshape(height, width, self.channels, -1).transpose(3, 2, 0, 1)
        return np.ascontiguousarray(weights[:self.shape.units, :self.shape.channels])

    cdef Py_ssize_t checked_columns(self, const float[:, :, ::1] gradient) except -1:
        """Check the gradient of the sums, and return the columns of the input."""
        fits = gradient.shape[1] == self.layer.rows_out and gradient.shape[2] == self.layer.units
        if not fits or not gradient.shape[0]:
            raise ValueError("the gradient does not fit the layer")
        return gradient.shape[0] * self.layer.stride

    cdef inline void term_gradient(
        self, const float[:, :, ::1] gradient, Py_ssize_t term, Py_ssize_t tile, const float* zeros,
        float* out, float scale=1,
    ) noexcept nogil:
        """Gather the gradient of one term's sums from a tile's output columns, times `scale`."""
        cdef Py_ssize_t size = self.layer.rows_out * self.layer.units, i, column, place
        cdef const float* sources[TILE]
        cdef vec shares[TILE]
        if self.layer.tile == 1:
            for i in range(size // LANES):
                store(out + i * LANES, splat(scale) * load(&gradient[tile, 0, 0] + i * LANES))
            return
        column = self.layer.first_column(tile)
        for i in range(TILE):
            sources[i] = &gradient[column, 0, 0] if column < gradient.shape[0] else zeros
            shares[i] = splat(scale * SHARES[term][i])
            column += self.layer.dilation
        for i in range(size // LANES):
            place = i * LANES
            store(
                out + place,
                shares[0] * load(sources[0] + place) + shares[1] * load(sources[1] + place)
                + (shares[2] * load(sources[2] + place) + shares[3] * load(sources[3] + place)),
            )

    cdef inline void add_patches(
        self, const float* patches, float scale, const float* steps, float* term
    ) noexcept nogil:
        """Add the gradients of a tile's patches, which overlap, to that of their term."""
        cdef Py_ssize_t _row, i, place, depth = self.depth
        cdef vec factor = splat(scale), change
        for _row in range(self.layer.rows_out):
            for i in range(depth // LANES):
                place = i * LANES
                change = factor * load(steps + place) * load(patches + place)
                store(term + place, load(term + place) + change)
            patches += depth
            term += self.row_step

    cdef inline void add_terms(
        self, float* terms, Py_ssize_t tile, float[:, :, ::1] total
    ) noexcept nogil:
        """Add the gradients of a tile's terms to those of the input columns that made them."""
        cdef Py_ssize_t channels = self.layer.channels, width = self.layer.width, i, row
        cdef Py_ssize_t column = self.layer.first_column(tile) * self.layer.stride
        column -= self.layer.padding
        if self.layer.tile > 1:
            unmix_terms(terms, self.layer.run, self.layer.term_size)
        for i in range(TERMS if self.layer.tile > 1 else width):
            if 0 <= column < total.shape[0]:
                if self.layer.tile > 1:
                    add(terms + i * self.layer.term_size, self.layer.run, &total[column, 0, 0])
                else:
                    for row in range(self.layer.rows):
                        add(terms + (row * width + i) * channels, channels, &total[column, row, 0])
            column += self.layer.dilation


cdef inline void add(const float* values, Py_ssize_t count, float* total) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count // LANES):
        store(total + i * LANES, load(total + i * LANES) + load(values + i * LANES))


cdef inline void unmix_terms(float* terms, Py_ssize_t size, Py_ssize_t apart) noexcept nogil:
    """Apply the transpose of `mix_columns`, in place."""
    cdef vec t[TERMS]
    cdef Py_ssize_t _vector, i
    for _vector in range(size // LANES):
        for i in range(TERMS):
            t[i] = load(terms + i * apart)
        store(terms, splat(4) * t[0])
        store(terms + apart, splat(4) * (t[2] - t[1] + t[5]) + splat(2) * (t[4] - t[3]))
        store(terms + 2 * apart, splat(-5) * t[0] - splat(4) * (t[1] + t[2]) - (t[3] + t[4]))
        store(terms + 3 * apart, (t[1] - t[2]) + splat(2) * (t[3] - t[4]) - splat(5) * t[5])
        store(terms + 4 * apart, t[0] + (t[1] + t[2]) + (t[3] + t[4]))
        terms += LANES


cdef inline void interleave(
    const int16_t* low, const int16_t* high, Py_ssize_t count, uint32_t* out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = <uint16_t>low[i] | <uint32_t><uint16_t>high[i] << 16


cdef inline void round_strip(
    const float* values, Py_ssize_t pairs, Py_ssize_t rows, Py_ssize_t units, Py_ssize_t width,
    float* panel, float* steps,
) noexcept nogil:
    """Round some units of (2 * pairs, rows, units) into a panel, and note what 1 stands for.

    A unit's magnitudes add up to LENGTH, so their sum of products with any terms fits 32 bits.
    """
    cdef Py_ssize_t vector, pair, row
    cdef vec total, low, high, per_step
    cdef const float* source
    for vector in range(width // LANES):
        total = splat(1e-20)
        for row in range(pairs * rows):
            source = values + 2 * row * units + vector * LANES
            low, high = load(source), load(source + units)
            total = total + (vabs(low) + vabs(high))
        store(steps + vector * LANES, total / splat(LENGTH))
        per_step = splat(LENGTH) / total
        for pair in range(pairs):
            for row in range(rows):
                source = values + (2 * pair * rows + row) * units + vector * LANES
                store(
                    panel + (pair * rows + row) * STRIP + vector * LANES,
                    rounded_pairs(load(source) * per_step, load(source + rows * units) * per_step),
                )


cdef inline void add_strip(
    const float* sums, Py_ssize_t depth, Py_ssize_t width, const float* steps, Py_ssize_t units,
    float* total,
) noexcept nogil:
    cdef Py_ssize_t row, vector
    cdef vec change
    cdef float* place
    for row in range(depth):
        for vector in range(width // LANES):
            place = total + row * units + vector * LANES
            change = load(steps + vector * LANES) * load(sums + row * STRIP + vector * LANES)
            store(place, load(place) + change)
