"""What MQDF keeps of each class, and how that follows from its moments."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import Array, Arrays, require, take


class ClassGaussians(NamedTuple):
    """A class's moments are the lower triangle of the sum of [x, 1] times itself, row by row."""

    counts: Array  # (classes,)
    means: Array  # (classes, dim)
    axes: Array  # int8 (classes, axes, dim): eigenvectors, each scaled to fill its 8 bits
    variances: Array  # (classes, axes + 1): along each axis, and the mean in the other directions

    @classmethod
    def untrained(cls, classes: int, axes: int, dim: int) -> Self:
        return cls(
            np.zeros(classes, np.float32),
            np.zeros((classes, dim), np.float32),
            np.zeros((classes, axes, dim), np.int8),
            np.zeros((classes, axes + 1), np.float32),
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays, classes: int, axes: int, dim: int) -> Self:
        gaussians = cls(
            take(arrays, "counts", np.float32, classes, limit=1e15),
            take(arrays, "means", np.float32, classes, dim, limit=10 * MAX_VALUE),
            take(arrays, "axes", np.int8, classes, axes, dim),
            take(arrays, "variances", np.float32, classes, axes + 1, limit=1e20),
        )
        lowest = min(gaussians.counts.min(), gaussians.variances.min())
        require(lowest >= 0, "a count or a variance is negative")
        return gaussians

    @classmethod
    def estimate(cls, moments: Array, axes: int, dim: int) -> Self:
        rows, columns = np.tril_indices(dim + 1)
        counts = moments[:, -1]
        averages = np.zeros((len(moments), dim + 1, dim + 1))
        averages[:, rows, columns] = moments / np.maximum(counts, 1e-9)[:, None]
        means = averages[:, dim, :dim]
        covariances = averages[:, :dim, :dim] - means[:, :, None] * means[:, None]
        values, vectors = np.linalg.eigh(covariances)  # which reads the lower triangle
        values = values[:, ::-1].clip(0)
        leading = vectors[:, :, ::-1][:, :, :axes].mT
        peaks = np.take_along_axis(leading, abs(leading).argmax(axis=2)[..., None], axis=2)
        return cls(
            counts.astype(np.float32),
            means.astype(np.float32),
            np.rint(127 * leading / peaks).astype(np.int8),
            np.column_stack([values[:, :axes], values[:, axes:].mean(axis=1)]).astype(np.float32),
        )

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def moments(self, classes: Array | slice) -> Array:
        """Compute the statistics that would give those classes' Gaussians."""
        counts, means, axes, variances = (array[classes].astype(np.float64) for array in self)
        axes /= np.maximum(np.linalg.norm(axes, axis=2, keepdims=True), 1)
        dim = means.shape[1]
        rest = variances[:, -1:, None]
        extended = np.column_stack([means, np.ones(len(means))])
        averages = extended[:, :, None] * extended[:, None]
        averages[:, :dim, :dim] += axes.mT @ (axes * (variances[:, :-1, None] - rest))
        averages[:, :dim, :dim] += rest * np.eye(dim)
        return averages[:, *np.tril_indices(dim + 1)] * counts[:, None]

    @property
    def pooled_variance(self) -> float:
        """The mean over all classes and directions, or if each class is one point, a little."""
        _, axes, dim = self.axes.shape
        traces = self.variances[:, :-1].sum(axis=1) + (dim - axes) * self.variances[:, -1]
        pooled = traces.astype(np.float64) @ self.counts / (dim * max(self.counts.sum(), 1e-9))
        return float(max(pooled, 1e-3 * self.means.var(axis=0).mean()))
