"""Run a stack of convolutions, from a line's or a character's features to its scores."""

import numpy as np

from hwrkit.feats.layouts import MAX_VALUE

cimport cython
from libc.math cimport M_LOG2E, logf
from libc.string cimport memcpy, memset

from hwrkit.kernels.simd cimport (
    LANES, fill, load, max_lanes, splat, store, sum_lanes, vec, vexp2, vmax, whole_vectors
)
from hwrkit.models.nnet.runtime._layer cimport Layer

cdef float FLOOR = -100  # of a log posterior
cdef float CEILING = MAX_VALUE


@cython.final
cdef class ConvStack:
    """The last layer is linear, and leaves one row. The others end in a rectifier."""

    cdef list layers
    cdef dict gates
    cdef Py_ssize_t rows, channels, stride, outputs, scratch_floats

    def __init__(self, shapes, parameters, gates=None):
        """Build the layers. For each Shape, `parameters` has its weights and its bias.

        `gates` has functions by the number of a layer, which change its (samples, columns, units)
        in place. Zeros may follow the units.
        """
        cdef Layer layer
        self.layers, self.stride, self.outputs = [], 1, shapes[len(shapes) - 1].units
        self.gates = gates or {}
        self.rows, self.channels = shapes[0].rows, shapes[0].channels
        rows, channels = self.rows, self.channels
        if shapes[0].is_residual or shapes[0].size[1] == 3:
            channels = whole_vectors(channels)
        for number, (shape, (weights, bias)) in enumerate(zip(shapes, parameters), 1):
            if shape.rows != rows or shape.rows_out < 1:
                raise ValueError("the layers do not fit together")
            layer = Layer(shape, channels, weights, bias, number < len(shapes))
            self.layers.append(layer)
            self.stride *= layer.stride
            self.scratch_floats = max(self.scratch_floats, layer.scratch_floats)
            rows, channels = layer.rows_out, layer.units
        if rows != 1:
            raise ValueError("the layers leave several rows")

    def products(self, Py_ssize_t columns):
        """Count the multiplications that `apply` does for so many columns."""
        cdef Layer layer
        total, columns = 0, (columns + self.stride - 1) // self.stride * self.stride
        for layer in self.layers:
            total += layer.tiles(columns) * layer.tile_products
            columns //= layer.stride
        return total

    def apply(self, const float[:, :, :, ::1] values, bint normalises):
        """Run the layers, from (samples, columns, rows, channels) to (samples, frames, outputs).

        Zeros fill up the last frame. It `normalises` by a log softmax.
        """
        cdef Py_ssize_t samples = values.shape[0], given = values.shape[1]
        if (values.shape[2], values.shape[3]) != (self.rows, self.channels) or not samples * given:
            raise ValueError("the values do not fit the layers")
        cdef Py_ssize_t frames = (given + self.stride - 1) // self.stride, i
        cdef Py_ssize_t columns = frames * self.stride, largest = 0
        cdef Layer layer
        for layer in self.layers:
            largest = max(largest, whole_vectors(samples * columns * layer.rows * layer.channels))
            columns //= layer.stride
        largest = max(largest, samples * frames * layer.units)
        cdef float[::1] memory = np.empty(2 * largest + self.scratch_floats + 16, np.float32)
        cdef float* current = <float*>((<size_t>&memory[0] + 63) // 64 * 64)
        cdef float* following = current + largest
        cdef float* scratch = following + largest
        layer, columns = self.layers[0], frames * self.stride
        for i in range(samples):
            fill_up(
                &values[i, 0, 0, 0], given * self.rows, self.channels,
                current + i * columns * self.rows * layer.channels, columns * self.rows,
                layer.channels,
            )
        for i, layer in enumerate(self.layers):
            with nogil:
                layer.apply(current, samples, columns, scratch, following, NULL)
            current, following, columns = following, current, columns // layer.stride
            if i in self.gates:
                self.gates[i](np.asarray(<float[:samples, :columns, :layer.units]>current))
        result = np.empty((samples * frames, self.outputs), np.float32)
        cdef float[:, ::1] out = result
        for i in range(samples * frames):
            if normalises:
                log_softmax(current + i * layer.units, self.outputs)
            memcpy(&out[i, 0], current + i * layer.units, self.outputs * sizeof(float))
        return result.reshape(samples, frames, -1)


cdef void fill_up(
    const float* values, Py_ssize_t places, Py_ssize_t channels,
    float* out, Py_ssize_t places_out, Py_ssize_t channels_out,
) noexcept nogil:
    cdef Py_ssize_t i
    memset(out, 0, places_out * channels_out * sizeof(float))
    if channels == channels_out:
        memcpy(out, values, places * channels * sizeof(float))
        return
    for i in range(places):
        memcpy(out + i * channels_out, values + i * channels, channels * sizeof(float))


cdef inline void log_softmax(float* values, Py_ssize_t count) noexcept nogil:
    """In place, with room for a whole last vector."""
    cdef vec highest = splat(-2 * CEILING), total = splat(0)
    cdef Py_ssize_t i, vectors = whole_vectors(count) // LANES
    fill(values + count, whole_vectors(count) - count, -2 * CEILING)
    for i in range(vectors):
        highest = vmax(load(values + i * LANES), highest)
    highest = splat(max_lanes(highest))
    for i in range(vectors):
        total = total + vexp2((load(values + i * LANES) - highest) * splat(M_LOG2E))
    total = splat(logf(sum_lanes(total)))
    for i in range(vectors):
        store(values + i * LANES, vmax(load(values + i * LANES) - highest, splat(FLOOR)) - total)
