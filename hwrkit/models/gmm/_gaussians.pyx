"""Mixtures as means and variances, the form in which they are estimated and split."""

import numpy as np

from hwrkit.kernels.arrays import gather_runs, starts_of

from libc.math cimport sqrt
from libc.stdint cimport int64_t

MIN_VARIANCE = 1e-3  # for a feature that never varies
cdef double SPLIT_DISTANCE = 0.2  # in standard deviations


cdef class Gaussians:
    """Those of pdf i are starts[i]:starts[i + 1]. Weights are in proportion to occupancies."""

    cdef readonly object starts, occupancies, means, variances

    def __init__(self, starts, occupancies, means, variances):
        self.starts, self.occupancies = starts, occupancies
        self.means, self.variances = means, variances

    @staticmethod
    def standard(pdfs, dim):
        """One standard normal for each pdf, which has seen no data."""
        return Gaussians(
            np.arange(pdfs + 1), np.zeros(pdfs), np.zeros((pdfs, dim)), np.ones((pdfs, dim))
        )

    @staticmethod
    def of(mixtures):
        linear, quadratic, _ = np.split(mixtures.coefficients, [mixtures.dim, 2 * mixtures.dim], 1)
        variances = -0.5 / np.minimum(quadratic, -1e-12, dtype=np.float64)
        occupancies = mixtures.occupancies.astype(np.float64)
        return Gaussians(mixtures.starts, occupancies, linear * variances, variances)

    def arrays(self):
        """What DiagGmms reads."""
        shares = np.maximum(self.occupancies, 1e-10)
        weights = shares / self.spread(self.sum_by_pdf(shares))
        linear = self.means / self.variances
        terms = np.log(2 * np.pi * self.variances) + linear * self.means
        constants = np.log(weights) - 0.5 * terms.sum(axis=1)
        return {
            "starts": self.starts,
            "occupancies": self.occupancies.astype(np.float32),
            "coefficients": np.hstack(
                [linear, -0.5 / self.variances, constants[:, None]], dtype=np.float32
            ),
        }

    def moments(self):
        """Compute the statistics that give these Gaussians."""
        ones = np.ones((len(self.means), 1))
        return np.hstack(
            [self.means, self.variances + self.means ** 2, ones]
        ) * self.occupancies[:, None]

    def sum_by_pdf(self, values):
        return np.add.reduceat(values, self.starts[:len(self.starts) - 1])

    def spread(self, values):
        """From a value for each pdf to one for each Gaussian."""
        return np.repeat(values, np.diff(self.starts), axis=0)

    def estimated(self, moments, double variance_floor, min_occupancy, total=None):
        """Make the maximum-likelihood update. A pdf without data stays as it is.

        A Gaussian under `min_occupancy` is removed, unless it is its pdf's heaviest.
        `variance_floor` is a share of each feature's variance over all the data, whose moments are
        `total` if these pdfs saw only a part of it.
        """
        dim = self.means.shape[1]
        occupancies = moments[:, 2 * dim]
        heaviest = self.spread(np.maximum.reduceat(occupancies, self.starts[:len(self.starts) - 1]))
        kept, unseen = occupancies >= np.minimum(heaviest, min_occupancy), occupancies < 1e-6
        means, variances = means_and_variances(moments)
        overall = means_and_variances((moments.sum(axis=0) if total is None else total)[None])[1]
        np.maximum(variances, np.maximum(variance_floor * overall, MIN_VARIANCE), out=variances)
        means[unseen], variances[unseen] = self.means[unseen], self.variances[unseen]
        return Gaussians(
            starts_of(self.sum_by_pdf(kept.astype(np.int64))),
            np.where(heaviest > 0, occupancies.clip(0), self.occupancies)[kept], means[kept],
            variances[kept],
        )

    def split(self, targets, generator):
        """Split each pdf's heaviest Gaussian, again and again, until the pdf has its target."""
        old_sizes = np.diff(self.starts)
        new_starts = starts_of(np.maximum(old_sizes, targets))
        total, dim = new_starts[len(old_sizes)], self.means.shape[1]
        result = Gaussians(
            new_starts, np.zeros(total), np.zeros((total, dim)), np.zeros((total, dim))
        )
        places = gather_runs(new_starts[:len(old_sizes)], old_sizes)
        result.occupancies[places] = self.occupancies
        result.means[places], result.variances[places] = self.means, self.variances
        cdef const int64_t[::1] starts = new_starts, sizes = old_sizes
        cdef double[::1] occupancies = result.occupancies
        cdef double[:, ::1] means = result.means, variances = result.variances
        cdef const double[:, ::1] noise = generator.standard_normal((total - len(places), dim))
        cdef Py_ssize_t pdf, child, parent, other, d, splits = 0
        cdef double shift
        for pdf in range(sizes.shape[0]):
            for child in range(starts[pdf] + sizes[pdf], starts[pdf + 1]):
                parent = starts[pdf]
                for other in range(starts[pdf], child):
                    if occupancies[other] > occupancies[parent]:
                        parent = other
                occupancies[parent] /= 2
                occupancies[child] = occupancies[parent]
                for d in range(means.shape[1]):
                    shift = SPLIT_DISTANCE * sqrt(variances[parent, d]) * noise[splits, d]
                    variances[child, d] = variances[parent, d]
                    means[child, d] = means[parent, d] + shift
                    means[parent, d] -= shift
                splits += 1
        return result


def share_out(occupancies, double average, double power, double min_occupancy):
    """Targets for (groups, pdfs): `average` in each group, in proportion to occupancy ** power.

    No pdf gets more Gaussians than it can give `min_occupancy` frames each, and each gets one.
    """
    shares = np.maximum(occupancies, 1e-10) ** power
    # Rounding the running total, and not each share, keeps the sum.
    totals = np.rint(average * shares.cumsum(axis=1) / shares.mean(axis=1, keepdims=True))
    targets = np.minimum(np.diff(totals, prepend=0), occupancies // min_occupancy)
    return np.maximum(targets, 1).astype(np.int64)


cdef tuple means_and_variances(moments):
    dim = moments.shape[1] // 2
    averages = moments / np.maximum(moments[:, 2 * dim:], 1e-10)
    means = averages[:, :dim]
    return means, averages[:, dim:2 * dim] - means * means
