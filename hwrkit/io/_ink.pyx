"""Ink in memory. Compiled, because checking strokes in Python takes longer than reading them."""

import numpy as np

from hwrkit.errors import HwrkitError

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_STRIDES, PyBUF_WRITABLE, PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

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

    None unless `copy_plain_strokes` takes every sample.
    """
    cdef Py_ssize_t i, count, total = 0
    for strokes in samples:
        if type(strokes) is not list:
            return None
        for stroke in <list>strokes:
            if type(stroke) is not ndarray:
                return None
            total += stroke.size // 2
    if not 0 < total <= MAX_PACKED_POINTS:
        return None
    points, starts = empty((total, 3)), np.zeros(len(samples) + 1, np.int64)
    cdef double[:, ::1] rows = points
    cdef int64_t[::1] first = starts
    for i in range(len(samples)):
        count = copy_plain_strokes(samples[i], &rows[0, 0] + 3 * first[i], total - first[i])
        if not count:
            return None
        first[i + 1] = first[i] + count
    return points, starts


cdef Py_ssize_t copy_plain_strokes(object strokes, double* out, Py_ssize_t room) except -1:
    """Write the rows of an Ink, and return how many. That is 0 unless `strokes` is a list of
    (n, 2) arrays of float64 or of what turns into that, which fit and have nothing amiss.
    """
    cdef Py_buffer view
    cdef Py_ssize_t count = 0
    cdef bint is_plain
    if type(strokes) is not list:
        return 0
    for stroke in <list>strokes:
        if type(stroke) is not ndarray:
            return 0
        if stroke.dtype is not float64:
            if stroke.dtype.kind not in "iuf":
                return 0
            stroke = stroke.astype(float64)
        PyObject_GetBuffer(stroke, &view, PyBUF_STRIDES)
        is_plain = (
            view.ndim == 2 and view.shape[1] == 2 and view.shape[0] <= room - count
            and copy_points(&view, out + 3 * count)
        )
        count += view.shape[0] if is_plain else 0
        PyBuffer_Release(&view)
        if not is_plain:
            return 0
    return count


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
    PyObject_GetBuffer(stroke, &view, PyBUF_STRIDES)
    cdef Py_ssize_t count = view.shape[0]
    cdef bint usable = copy_points(&view, out)
    PyBuffer_Release(&view)
    if not usable:
        raise HwrkitError(UNUSABLE)
    return out + 3 * count


cdef bint copy_points(const Py_buffer* stroke, double* out) noexcept:
    """Returns whether all are within range."""
    cdef const char* point = <const char*>stroke.buf
    cdef Py_ssize_t i
    cdef double x, y
    cdef bint usable = True
    for i in range(stroke.shape[0]):
        memcpy(&x, point + i * stroke.strides[0], sizeof(double))
        memcpy(&y, point + i * stroke.strides[0] + stroke.strides[1], sizeof(double))
        out[3 * i], out[3 * i + 1], out[3 * i + 2] = x, y, i == 0
        usable &= (fabs(x) <= MAX_COORDINATE) & (fabs(y) <= MAX_COORDINATE)
    return usable
