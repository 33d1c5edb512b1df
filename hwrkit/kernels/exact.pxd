# Round to a multiple of 2 ** -24, for values below 2 ** 27.
#
# Doubles add such terms exactly until the sum passes 2 ** 29. So statistics come out the same to
# the last bit, however the data is split among threads and jobs.

from hwrkit.kernels.simd cimport doubles


cdef enum:
    ROUNDER = 402653184  # 1.5 * 2 ** 28


cdef inline double on_grid(double value) noexcept nogil:
    return (value + <double>ROUNDER) - <double>ROUNDER


cdef inline doubles doubles_on_grid(doubles values) noexcept nogil:
    return (values + <double>ROUNDER) - <double>ROUNDER
