"""Ink in memory. Compiled, because checking strokes in Python takes longer than reading them."""

import numpy as np

from hwrkit.errors import HwrkitError

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_STRIDES, PyBUF_WRITABLE, PyBuffer_IsContiguous, PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.math cimport fabs
from libc.stdint cimport int64_t

MAX_POINTS = 1_000_000
cdef Py_ssize_t MAX_PACKED_POINTS = MAX_POINTS
cdef double MAX_COORDINATE = 1e15
cdef object ndarray = np.ndarray, asarray = np.asarray
cdef object empty = np.empty, float64 = np.dtype(np.float64)
cdef str NOT_INK = "not ink, whose rows are x, y, and 1 or 0. Run prepare-data again."
cdef str UNUSABLE = "a stroke holds NaN or a huge coordinate. Remove that point."


@cython.final
cdef class Ink:
    """`points` is float64 (n, 3): x to the right, y down, and 1 where a stroke starts, else 0.

    It has at least one point: no strokes at all become a dot. `box` is the (width, height) of the
    field that it was written in, from (0, 0), or None if that is not known.
    """

    cdef readonly object points, box
    cdef readonly Py_ssize_t nbytes

    def __init__(self, strokes, box=None):
        self.box = None if box is None else as_box(box)
        cdef list arrays = [as_stroke(stroke) for stroke in strokes]
        cdef Py_ssize_t count = 0
        for stroke in arrays:
            count += len(stroke)
        if count == 0:
            arrays, count = [np.zeros((1, 2))], 1
        if count > MAX_POINTS:
            raise HwrkitError(f"the ink has over {MAX_POINTS:,} points. Give less at once.")
        self.points, self.nbytes = empty((count, 3)), count * 3 * sizeof(double)
        cdef Py_buffer view
        PyObject_GetBuffer(self.points, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        cdef double* out = <double*>view.buf
        try:
            for stroke in arrays:
                out = copy_stroke(stroke, out)
        finally:
            PyBuffer_Release(&view)

    @staticmethod
    def from_points(points, box=None):
        if points.ndim != 2 or points.shape[1] != 3:
            raise HwrkitError(NOT_INK)
        if not 0 < len(points) <= MAX_POINTS:
            return Ink(split_strokes(points), box)
        cdef Ink ink = Ink.__new__(Ink)
        ink.box = None if box is None else as_box(box)
        ink.points = np.array(points, float64, order="C")
        ink.nbytes = ink.points.nbytes
        cdef double[:, ::1] rows = ink.points
        cdef Py_ssize_t i
        for i in range(rows.shape[0]):
            if rows[i, 2] != 0 and rows[i, 2] != 1:
                raise HwrkitError(NOT_INK)
            if not (fabs(rows[i, 0]) <= MAX_COORDINATE and fabs(rows[i, 1]) <= MAX_COORDINATE):
                raise HwrkitError(UNUSABLE)
        rows[0, 2] = 1
        return ink

    @property
    def strokes(self):
        return split_strokes(self.points)

    def __reduce__(self):
        return Ink.from_points, (self.points, self.box)


def pack_strokes(list samples):
    """The points and starts of a Batch, without an Ink for each sample.

    None unless every sample is a list of plain float64 arrays, with nothing amiss in them.
    """
    starts = np.zeros(len(samples) + 1, np.int64)
    cdef int64_t[::1] ends = starts[1:]
    cdef Py_ssize_t i, count, total = 0
    for i in range(len(samples)):
        if type(samples[i]) is not list:
            return None
        count = 0
        for stroke in <list>samples[i]:
            if type(stroke) is not ndarray or not is_plain(stroke):
                return None
            count += len(stroke)
        total += count
        if not count or total > MAX_PACKED_POINTS:
            return None
        ends[i] = total
    points = empty((total, 3))
    cdef double[:, ::1] rows = points
    cdef double* out = &rows[0, 0]
    try:
        for strokes in samples:
            for stroke in <list>strokes:
                out = copy_stroke(stroke, out)
    except HwrkitError:
        return None
    return points, starts


cdef bint is_plain(stroke) except -1:
    cdef Py_buffer view
    if stroke.dtype is not float64:
        return False
    PyObject_GetBuffer(stroke, &view, PyBUF_STRIDES)
    cdef bint plain = view.ndim == 2 and view.shape[1] == 2 and PyBuffer_IsContiguous(&view, b"C")
    PyBuffer_Release(&view)
    return plain


cdef list split_strokes(points):
    cdef Py_ssize_t i
    edges = [0, *np.flatnonzero(points[1:, 2]) + 1, len(points)]
    return [points[edges[i]:edges[i + 1], :2] for i in range(len(edges) - 1)]


cdef tuple as_box(value):
    try:
        width, height = map(float, value)
        if 1e-15 < min(width, height) and width + height < MAX_COORDINATE:
            return width, height
    except (TypeError, ValueError, OverflowError):
        pass
    raise HwrkitError("the box is not two numbers above 0. Give its width and its height.")


cdef as_stroke(value):
    try:
        stroke = asarray(value, float64, "C")
        if stroke.ndim == 2 and stroke.shape[1] == 2 or stroke.ndim and not len(stroke):
            return stroke
        if stroke.ndim == 2 and stroke.shape[1] in (3, 4):  # with the time, and the pressure
            return np.ascontiguousarray(stroke[:, :2])
    except (TypeError, ValueError, OverflowError):
        pass
    raise HwrkitError("a stroke is not a list of points. Give each as an (n, 2) array of x and y.")


cdef double* copy_stroke(stroke, double* out) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(stroke, &view, PyBUF_C_CONTIGUOUS)
    cdef const double* values = <const double*>view.buf
    cdef Py_ssize_t i, count = view.shape[0]
    cdef bint usable = True
    for i in range(count):
        out[3 * i], out[3 * i + 1], out[3 * i + 2] = values[2 * i], values[2 * i + 1], i == 0
        usable &= (fabs(values[2 * i]) <= MAX_COORDINATE) & (
            fabs(values[2 * i + 1]) <= MAX_COORDINATE
        )
    PyBuffer_Release(&view)
    if not usable:
        raise HwrkitError(UNUSABLE)
    return out + 3 * count
