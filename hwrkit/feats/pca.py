"""Principal component and linear discriminant analysis, as the last step of a front end."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats._affine import affine_map
from hwrkit.feats.batch import Batch, block_places
from hwrkit.feats.dfe import tuned_projection
from hwrkit.feats.front_end import LabelledFeatures
from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import Array, Arrays, add_by_class, take
from hwrkit.kernels.threads import thread_count

MAX_DIM = 2048
# Whitening must not blow up a direction in which the data hardly varies.
_MIN_VARIANCE = 1e-5
LDA_SHRINKAGE = 0.01  # of the covariance within classes, towards a sphere
_CHUNK_ROWS = 4096
_DFE_BATCH = 512
_DFE_WIDENING = 3  # it mixes so many times the directions that it keeps


class Projection(NamedTuple):
    """x @ matrix + offset."""

    matrix: Array  # (raw dim, dim)
    offset: Array  # (dim,)

    @classmethod
    def fit(cls, batches: Iterable[Batch], dim: int) -> Self:
        """Fit a PCA onto the `dim` directions of most variance, each scaled to variance 1."""
        everything = _Scatter()
        for batch in batches:
            everything.add(batch.rows)
        return cls._centred(_whitening(everything.covariance, dim), everything.mean)

    @classmethod
    def fit_lda(cls, classes: Iterable[Batch], rows: int, dim: int, pca: int | None) -> Self:
        """Fit an LDA onto the `dim` directions that part the classes best, each of variance 1
        within them.

        Each batch is one class. In grids of several windows, each place counts as a class of its
        own, as the states of an HMM would. With `pca`, only so many components take part.
        """
        everything = _Scatter()
        centres = _Scatter()
        for batch in classes:
            everything.add(batch.rows)
            centres.add(*_place_means(batch, rows))
        total = everything.covariance
        between = centres.covariance
        # Few samples say little about so many covariances.
        freedom = everything.count - centres.rows
        shrinkage = max(LDA_SHRINKAGE, len(total) / (len(total) + 4 * freedom))
        sphere = np.eye(len(total)) * np.trace(total) / len(total)
        within = (1 - shrinkage) * (total - between) + shrinkage * sphere / 2
        basis = _whitening(total, pca) if pca else np.eye(len(total))
        basis = basis @ _whitening(basis.T @ within @ basis, basis.shape[1])
        # Few classes span few directions. The second term orders the others as PCA would.
        _, directions = _largest(basis.T @ (between + 1e-3 * total @ total) @ basis, dim)
        return cls._centred(basis @ directions, everything.mean)

    @classmethod
    def fit_dfe(cls, features: LabelledFeatures, dim: int, pca: int | None, epochs: int) -> Self:
        """Fit an LDA, and then tune it as dfe.py describes. Each sample is one window."""
        means = []

        def noting_means(batch: Batch) -> Batch:
            means.append(batch.rows.mean(axis=0))
            return batch

        wide = cls.fit_lda(map(noting_means, features.by_class()), 1, _DFE_WIDENING * dim, pca)
        batches = (
            (wide.apply(raw).rows, classes)
            for epoch in range(epochs)
            for raw, classes in features.shuffled(epoch, _DFE_BATCH)
        )
        steps = epochs * math.ceil(len(features) / _DFE_BATCH)
        tuned = tuned_projection(np.array(means) @ wide.matrix + wide.offset, dim, batches, steps)
        return cls(wide.matrix @ tuned, wide.offset @ tuned)

    @classmethod
    def _centred(cls, matrix: Array, mean: Array) -> Self:
        return cls(matrix.astype(np.float32), (-mean @ matrix).astype(np.float32))

    @classmethod
    def from_arrays(cls, arrays: Arrays, raw_dim: int, dim: int) -> Self:
        return cls(
            take(arrays, "matrix", np.float32, raw_dim, dim, limit=MAX_VALUE),
            take(arrays, "offset", np.float32, dim, limit=MAX_VALUE),
        )

    def apply(self, raw: Batch) -> Batch:
        return Batch(affine_map(raw.rows, self.matrix, self.offset, thread_count()), raw.starts)


class WithProjection:
    """The learned step of a front end that has the key `pca`, and perhaps `lda` and more."""

    pca: int | None
    lda: int | None = None
    dfe_epochs = 0

    @property
    def projected_dim(self) -> int | None:
        return self.lda or self.pca

    def check_projection(self: Any, dim: int) -> None:
        """Refuse settings that give a window of `dim` values too many, or too few to reduce."""
        if dim > MAX_DIM:
            raise HwrkitError(f"a window has {dim} values, over {MAX_DIM}. Use larger cells.")
        for name, wanted in (("pca", self.pca), ("lda", self.lda)):
            if wanted and wanted >= dim:
                raise HwrkitError(
                    f"{name} is {wanted}, and a window has {dim} values. Use fewer, or null."
                )
        if self.dfe_epochs and not (self.lda and self.is_one_window):
            raise HwrkitError(
                "dfe_epochs tunes the lda of a single window. Set those, or remove it."
            )
        if self.pca and self.lda and self.lda > self.pca:
            raise HwrkitError(f"lda is {self.lda}, and pca leaves {self.pca}. Set 'pca: null'.")

    def learn(self, batches: Iterable[Batch], seed: int) -> Arrays:
        return Projection.fit(batches, self.pca)._asdict() if self.pca else {}

    def learn_from_labels(self: Any, features: LabelledFeatures) -> Arrays | None:
        if not self.lda:
            return None
        if self.dfe_epochs:
            return Projection.fit_dfe(features, self.lda, self.pca, self.dfe_epochs)._asdict()
        rows = self.raw_layout.rows
        return Projection.fit_lda(features.by_class(), rows, self.lda, self.pca)._asdict()

    def checked(self: Any, learned: Arrays) -> Arrays:
        if not self.projected_dim:
            return {}
        return Projection.from_arrays(learned, self.raw_layout.dim, self.projected_dim)._asdict()

    def project(self, raw: Batch, learned: Arrays) -> Batch:
        return Projection(**learned).apply(raw) if learned else raw


class _Scatter:
    """The mean and the covariance of rows that come in parts."""

    def __init__(self) -> None:
        self.rows = 0
        self.count = 0.0  # the sum of the rows' weights
        self._sum = np.zeros(1)
        self._products = np.zeros(1)
        self._waiting: list[Array] = []  # small parts, which are multiplied together

    def add(self, rows: Array, weights: Array | None = None) -> None:
        weights = np.ones(len(rows)) if weights is None else weights
        self.rows += len(rows)
        self.count += weights.sum()
        for first in range(0, len(rows), _CHUNK_ROWS):
            part = slice(first, first + _CHUNK_ROWS)
            self._sum = self._sum + weights[part] @ rows[part]
            self._waiting.append(rows[part] * np.sqrt(weights[part, None]))
            if sum(map(len, self._waiting)) >= _CHUNK_ROWS // 4:
                self._multiply()

    @property
    def mean(self) -> Array:
        return self._sum / self.count

    @property
    def covariance(self) -> Array:
        self._multiply()
        return self._products / self.count - np.outer(self.mean, self.mean)

    def _multiply(self) -> None:
        if self._waiting:
            rows = np.concatenate(self._waiting)
            self._products = self._products + rows.T @ rows
            self._waiting.clear()


def _place_means(grids: Batch, rows: int) -> tuple[Array, Array]:
    """Find the mean of each place, with every grid stretched to the narrowest, and its windows."""
    lengths = grids.lengths
    samples, row, column = block_places(lengths, rows)
    places = column * lengths.min() // lengths[samples] * rows + row
    sums = np.zeros((lengths.min(), grids.rows.shape[1]))
    counts = np.bincount(places)
    add_by_class(sums, places, grids.rows.astype(np.float64))
    return sums / counts[:, None], counts


def _whitening(covariance: Array, dim: int) -> Array:
    variances, directions = _largest(covariance, dim)
    return directions / np.sqrt(np.maximum(variances, _MIN_VARIANCE))


def _largest(symmetric: Array, count: int) -> tuple[Array, Array]:
    """Find the leading eigenvalues, and their column vectors, whose largest entry is positive."""
    values, vectors = np.linalg.eigh(symmetric)
    values = values[::-1][:count]
    vectors = vectors[:, ::-1][:, :count]
    return values, vectors * np.sign(
        vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))]
    )
