"""The loops of gate.py."""

import numpy as np

from hwrkit.models.nnet.runtime.layers import NORM_EPSILON

cimport cython
from libc.math cimport sqrtf, tanhf

cdef float EPSILON = NORM_EPSILON


@cython.final
cdef class GateKernel:
    """Call it on (samples, frames, units), where zeros may follow the units. It works in place."""

    cdef const float[:, ::1] squeeze, excite  # with a row for each input, and the biases last

    def __init__(self, squeeze, excite):
        units, hidden = squeeze.shape[1] - 1, len(squeeze)
        if excite.shape != (2 * units, hidden + 1):
            raise ValueError("the gate's matrices do not fit together")
        self.squeeze, self.excite = np.ascontiguousarray(squeeze.T), np.ascontiguousarray(excite.T)

    def __call__(self, float[:, :, ::1] values):
        cdef Py_ssize_t units = self.squeeze.shape[0] - 1, sample
        if values.shape[2] < units or not values.shape[1]:
            raise ValueError("the values do not fit the gate")
        cdef float[::1] scratch = np.empty(3 * units + self.squeeze.shape[1], np.float32)
        with nogil:
            for sample in range(values.shape[0]):
                self.gate(values[sample], units, &scratch[0])

    cdef void gate(self, float[:, ::1] frames, Py_ssize_t units, float* mean) noexcept nogil:
        cdef float* gain = mean + units
        cdef float* bias = gain + units
        cdef float* hidden = bias + units
        cdef float* row
        cdef Py_ssize_t frame, i
        standardised_mean(frames, units, mean)
        affine(mean, self.squeeze, hidden)
        for i in range(self.squeeze.shape[1]):
            hidden[i] = max(hidden[i], 0)
        affine(hidden, self.excite, gain)
        for i in range(units):
            gain[i] = 1 + tanhf(gain[i])
        for frame in range(frames.shape[0]):
            row = &frames[frame, 0]
            for i in range(units):
                row[i] = row[i] * gain[i] + bias[i]


cdef void standardised_mean(float[:, ::1] frames, Py_ssize_t units, float* mean) noexcept nogil:
    """Average over the frames, and then give the units a mean of 0 and a variance of 1."""
    cdef Py_ssize_t frame, i
    cdef float middle = 0, variance = 0
    for i in range(units):
        mean[i] = 0
    for frame in range(frames.shape[0]):
        for i in range(units):
            mean[i] += frames[frame, i]
    for i in range(units):
        mean[i] /= frames.shape[0]
        middle += mean[i] / units
    for i in range(units):
        variance += (mean[i] - middle) * (mean[i] - middle) / units
    for i in range(units):
        mean[i] = (mean[i] - middle) / sqrtf(variance + EPSILON)


cdef void affine(const float* inputs, const float[:, ::1] weights, float* out) noexcept nogil:
    cdef Py_ssize_t last = weights.shape[0] - 1, row, i
    cdef float value
    for i in range(weights.shape[1]):
        out[i] = weights[last, i]
    for row in range(last):
        value = inputs[row]
        if value:  # which most are not, after a rectifier
            for i in range(weights.shape[1]):
                out[i] += value * weights[row, i]
