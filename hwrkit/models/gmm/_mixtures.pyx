"""Score frames against many mixtures, and gather their statistics."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros, require, starts_of, take
from hwrkit.models.gmm import pairs

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport M_LN2, M_LOG2E, sqrtf
from libc.stdint cimport int32_t, int64_t

from hwrkit.kernels.exact cimport on_grid
from hwrkit.kernels.product cimport STRIP, Product, multiply, multiply_pairs
from hwrkit.kernels.simd cimport (
    LANES,
    fill,
    load,
    rounded_pairs,
    splat,
    store,
    vec,
    vexp2,
    vlog2,
    vmax,
    whole_vectors,
)


cdef enum:
    CHUNK = 192  # frames that meet a mixture while it is in cache
    CHUNK_STRIDE = CHUNK + 16  # an odd number of cache lines, so that rows spread over the cache

cdef float MIN_POSTERIOR = 1e-6
cdef float PAIRS_LENGTH = pairs.LENGTH
MAX_COEFFICIENT = 1e15  # keeps every score within float32


@cython.final
cdef class DiagGmms:
    """log(weight * N(x)) is the product of [x, x * x, 1] with a Gaussian's coefficients.

    pdf            one mixture; its Gaussians are starts[pdf]:starts[pdf + 1]
    occupancies    (Gaussians,) the frames that each was estimated from
    coefficients   (Gaussians, 2 * dim + 1)
    moments        (Gaussians, 2 * dim + 1) the sum of posterior * [x, x * x, 1]

    Vectors run across frames. So a mixture may have any size, the log-sum-exp never crosses
    lanes, and the coefficients are used just as the file holds them: as floats, or with 16 `bits`
    in the form of pairs.py.
    """

    def __init__(self, arrays, Py_ssize_t pdfs, Py_ssize_t dim, int bits=32):
        self.dim, self.depth, self.in_pairs = dim, 2 * dim + 1, bits == 16
        self.starts = take(arrays, "starts", np.int64, pdfs + 1)
        self.occupancies = take(arrays, "occupancies", np.float32, None)
        gaussians = len(self.occupancies)
        if "coefficients" in arrays or not self.in_pairs:
            self.rows = coefficients = take(
                arrays, "coefficients", np.float32, gaussians, self.depth, limit=MAX_COEFFICIENT
            )
            self.parameters = {"coefficients": coefficients}
        if self.in_pairs:
            self.take_pairs(pairs.rounded(coefficients) if self.parameters else arrays, gaussians)
        rising = (self.starts[1:] > self.starts[:pdfs]).all()
        require(
            rising and self.starts[0] == 0 and self.starts[pdfs] == gaussians,
            "the mixtures do not match their Gaussians",
        )
        require(self.occupancies.min() >= 0, "an occupancy is negative")
        self.first_gaussian = self.starts
        self.scratch_floats = np.diff(self.starts).max() * STRIP

    cdef take_pairs(self, arrays, Py_ssize_t gaussians):
        self.parameters = {
            "pairs": take(arrays, "pairs", np.int16, gaussians, 2 * self.dim),
            "units": take(arrays, "units", np.float32, gaussians, limit=MAX_COEFFICIENT),
            "constants": take(arrays, "constants", np.float32, gaussians, limit=MAX_COEFFICIENT),
        }
        self.rows = self.parameters["pairs"].view(np.float32)
        self.units, self.constants = self.parameters["units"], self.parameters["constants"]

    def arrays(self):
        return {"starts": self.starts, "occupancies": self.occupancies, **self.parameters}

    @property
    def shape(self):
        """Give the shape of the coefficients, and of the moments."""
        return len(self.occupancies), self.depth

    @property
    def coefficients(self):
        stored = self.parameters
        return pairs.restored(**stored) if self.in_pairs else stored["coefficients"]

    def log_likelihoods(self, const float[:, ::1] frames, int threads, only=None):
        """Compute float32 (frames, pdfs) log likelihoods, for all pdfs or `only` for the listed
        ones.
        """
        everyone = np.arange(len(self.starts) - 1)
        cdef const int64_t[::1] chosen = everyone if only is None else everyone[only]
        if frames.shape[1] != self.dim:
            raise ValueError("the frames do not fit the mixtures")
        cdef Py_ssize_t total = frames.shape[0], pdfs = chosen.shape[0], chunk, count, i, pdf
        result = np.empty((pdfs, whole_vectors(total)), np.float32)
        cdef float[:, ::1] out = result
        cdef float[:, :, ::1] panels = aligned_zeros(
            (threads, self.depth, CHUNK_STRIDE), np.float32
        )
        cdef float[:, ::1] scratch = aligned_zeros((threads, self.scratch_floats), np.float32)
        cdef float* panel
        for chunk in prange((total + CHUNK - 1) // CHUNK, nogil=True, num_threads=threads):
            count, panel = min(CHUNK, total - chunk * CHUNK), &panels[threadid(), 0, 0]
            for i in range(count):
                put_frame(panel + i, CHUNK_STRIDE, &frames[chunk * CHUNK + i, 0], self.dim)
            self.complete_panel(panel, CHUNK_STRIDE, count)
            for pdf in range(pdfs):
                self.score(
                    chosen[pdf], panel, CHUNK_STRIDE, count, &scratch[threadid(), 0],
                    &out[pdf, chunk * CHUNK]
                )
        return result[:, :total].T

    def accumulate(
        self, const float[:, ::1] frames, const int32_t[::1] pdfs, double[:, ::1] moments,
        int threads,
        const float[::1] weights=None,
    ):
        """Add each frame to the moments of its pdf, and return their total log likelihood."""
        cdef Py_ssize_t i, pdf, pdf_count = len(self.starts) - 1
        sizes = np.bincount(pdfs, minlength=pdf_count)
        if (
            (frames.shape[0], frames.shape[1], len(sizes)) != (pdfs.shape[0], self.dim, pdf_count)
            or (weights is not None and weights.shape[0] != pdfs.shape[0])
            or (moments.shape[0], moments.shape[1]) != self.shape
        ):
            raise ValueError("the frames, pdfs or moments do not fit the mixtures")
        cdef const int64_t[::1] first = starts_of(sizes)
        cdef int64_t[::1] filled = np.array(first), by_pdf = np.empty(pdfs.shape[0], np.int64)
        for i in range(pdfs.shape[0]):
            by_pdf[filled[pdfs[i]]] = i
            filled[pdfs[i]] += 1
        cdef float[:, :, ::1] panels = aligned_zeros((threads, self.depth, STRIP), np.float32)
        cdef float[:, ::1] scratch = aligned_zeros((threads, self.scratch_floats), np.float32)
        cdef double total = 0
        cdef const float* shares = &weights[0] if weights is not None else NULL
        for pdf in prange(
            pdf_count, nogil=True, num_threads=threads, schedule="dynamic", chunksize=4
        ):
            for i in range((first[pdf + 1] - first[pdf] + STRIP - 1) // STRIP):
                total += self.add_frames(
                    pdf, &frames[0, 0], shares, &by_pdf[first[pdf] + i * STRIP],
                    min(STRIP, first[pdf + 1] - first[pdf] - i * STRIP),
                    &panels[threadid(), 0, 0], &scratch[threadid(), 0],
                    &moments[self.first_gaussian[pdf], 0],
                )
        return total

    cdef void complete_panel(
        self, float* panel, Py_ssize_t stride, Py_ssize_t count
    ) noexcept nogil:
        cdef Py_ssize_t d, i, dim = self.dim
        if self.in_pairs:
            for d in range(dim):
                fill(panel + d * stride + count, whole_vectors(count) - count, 0)
            for i in range(whole_vectors(count) // LANES):
                round_frames(panel + i * LANES, stride, dim)
            return
        for d in range(dim):
            for i in range(count):
                panel[(dim + d) * stride + i] = panel[d * stride + i] * panel[d * stride + i]
        fill(panel + 2 * dim * stride, count, 1)

    cdef void score(
        self, Py_ssize_t pdf, const float* panel, Py_ssize_t stride, Py_ssize_t count,
        float* scratch,  # of scratch_floats; ends with each Gaussian's score for the last strip
        float* out,  # (count,), with room for a whole last vector
    ) noexcept nogil:
        cdef Py_ssize_t first = self.first_gaussian[pdf]
        cdef Py_ssize_t size = self.first_gaussian[pdf + 1] - first
        cdef Py_ssize_t v, done
        cdef Product product = Product(
            &self.rows[first, 0], panel, scratch, self.rows.shape[1], stride, STRIP
        )
        # One call of log_sum_exp, since two inlined copies may round differently.
        for v in range(whole_vectors(count) // LANES):
            done = v * LANES
            product.panel = panel + done
            if done % STRIP == 0:
                if self.in_pairs:
                    multiply_pairs(product, size, min(count - done, STRIP))
                else:
                    multiply(product, size, min(count - done, STRIP))
            if self.in_pairs:
                apply_units(
                    scratch + done % STRIP, size, load(panel + self.dim * stride + done),
                    &self.units[first], &self.constants[first],
                )
            store(out + done, log_sum_exp(scratch + done % STRIP, size))

    cdef double add_frames(
        self, Py_ssize_t pdf, const float* frames, const float* weights, const int64_t* chosen,
        Py_ssize_t count, float* panel, float* scratch, double* moments,
    ) noexcept nogil:
        cdef float likelihoods[STRIP]
        cdef float posteriors[STRIP]
        cdef Py_ssize_t i, v, gaussian
        cdef vec gap
        cdef double total = 0
        for i in range(count):
            put_frame(panel + i, STRIP, frames + chosen[i] * self.dim, self.dim)
        self.complete_panel(panel, STRIP, count)
        self.score(pdf, panel, STRIP, count, scratch, likelihoods)
        for gaussian in range(self.first_gaussian[pdf + 1] - self.first_gaussian[pdf]):
            for v in range(whole_vectors(count) // LANES):
                gap = load(scratch + gaussian * STRIP + v * LANES) - load(likelihoods + v * LANES)
                store(posteriors + v * LANES, vexp2(gap * splat(M_LOG2E)))
            for i in range(count):
                if posteriors[i] > MIN_POSTERIOR:
                    add_frame(
                        moments + gaussian * self.depth, frames + chosen[i] * self.dim, self.dim,
                        posteriors[i] * (weights[chosen[i]] if weights else 1),
                    )
        for i in range(count):
            total += on_grid(likelihoods[i])
        return total


cdef inline void round_frames(float* panel, Py_ssize_t stride, Py_ssize_t dim) noexcept nogil:
    """A vector of frames, in place."""
    cdef float* units = panel + dim * stride
    cdef vec x, squared_length = splat(1e-6), per_unit
    cdef Py_ssize_t d, i
    for d in range(dim):
        x = load(panel + d * stride)
        squared_length = squared_length + x * x * (splat(1) + x * x)
    store(units, squared_length)
    for i in range(LANES):
        units[i] = sqrtf(units[i]) / PAIRS_LENGTH
    per_unit = splat(1) / load(units)
    for d in range(dim):
        x = load(panel + d * stride)
        store(panel + d * stride, rounded_pairs(x * per_unit, x * x * per_unit))


cdef inline void apply_units(
    float* sums, Py_ssize_t count, vec frame_units, const float* units, const float* constants
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        store(
            sums + i * STRIP,
            load(sums + i * STRIP) * frame_units * splat(units[i]) + splat(constants[i]),
        )


cdef inline vec log_sum_exp(const float* scores, Py_ssize_t count) noexcept nogil:
    cdef vec best = load(scores), total = splat(0)
    cdef Py_ssize_t i
    if count == 1:
        return best
    for i in range(1, count):
        best = vmax(load(scores + i * STRIP), best)
    for i in range(count):
        total = total + vexp2((load(scores + i * STRIP) - best) * splat(M_LOG2E))
    return best + vlog2(total) * splat(M_LN2)


cdef inline void add_frame(
    double* moments, const float* frame, Py_ssize_t dim, double posterior
) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(dim):
        moments[d] += on_grid(posterior * frame[d])
        moments[dim + d] += on_grid(posterior * frame[d] * frame[d])
    moments[2 * dim] += on_grid(posterior)
