"""Run one convolution on images of any size, with weights that are packed once."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros

cimport cython

from hwrkit.kernels.simd cimport whole_vectors
from hwrkit.models.nnet.runtime._layer cimport Layer


@cython.final
cdef class ImageLayer:
    """Takes float32 (columns, rows, channels). Zeros fill its units up to whole vectors."""

    cdef Layer packed
    cdef object shape
    cdef bint rectifies

    def __init__(self, shape, weights, bias, bint rectifies):
        if shape.size[1] == 3 and shape.channels != whole_vectors(shape.channels):
            raise ValueError("the channels are not whole vectors")
        self.packed = Layer(shape, shape.channels, weights, bias, rectifies)
        self.shape = shape
        self.rectifies = rectifies

    def apply(self, const float[:, :, ::1] values):
        cdef Py_ssize_t columns = values.shape[0], rows = values.shape[1]
        down, across = self.shape.stride
        fits = values.shape[2] == self.shape.channels and not rows % down and not columns % across
        if not fits or not rows * columns:
            raise ValueError("the values do not fit the layer")
        cdef Layer layer = Layer.__new__(Layer)
        layer.lay_out(self.shape._replace(rows=rows), self.shape.channels, self.rectifies, False)
        layer.strips, layer.steps = self.packed.strips, self.packed.steps
        layer.bias = self.packed.bias
        result = np.empty((columns // layer.stride, layer.rows_out, layer.units), np.float32)
        cdef float[:, :, ::1] out = result
        cdef float[::1] scratch = aligned_zeros((layer.scratch_floats,), np.float32)
        with nogil:
            layer.apply(&values[0, 0, 0], 1, columns, &scratch[0], &out[0, 0, 0], NULL)
        return result
