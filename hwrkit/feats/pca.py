"""Principal component analysis, as the learned last step of a front end."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats._affine import affine_map
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import Array, Arrays, take
from hwrkit.kernels.threads import thread_count

MAX_DIM = 2048
# Whitening must not blow up a direction in which the data hardly varies.
_MIN_VARIANCE = 1e-5


class Projection(NamedTuple):
    """x @ matrix + offset."""

    matrix: Array  # (raw dim, dim)
    offset: Array  # (dim,)

    @classmethod
    def fit(cls, batches: Iterable[Batch], dim: int) -> Self:
        """Onto the `dim` directions of most variance, each scaled to variance 1."""
        count, total, products = 0, np.zeros(1), np.zeros(1)
        for batch in batches:
            for rows in np.array_split(batch.rows, len(batch.rows) // 4096 + 1):
                exact = rows.astype(np.float64)
                count, total = count + len(rows), total + exact.sum(axis=0)
                products = products + exact.T @ exact
        mean = total / count
        variances, directions = np.linalg.eigh(products / count - np.outer(mean, mean))
        variances, directions = variances[::-1][:dim], directions[:, ::-1][:, :dim]
        signs = np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(dim)])
        matrix = directions * signs / np.sqrt(np.maximum(variances, _MIN_VARIANCE))
        return cls(matrix.astype(np.float32), (-mean @ matrix).astype(np.float32))

    @classmethod
    def from_arrays(cls, arrays: Arrays, raw_dim: int, dim: int) -> Self:
        return cls(
            take(arrays, "matrix", np.float32, raw_dim, dim, limit=MAX_VALUE),
            take(arrays, "offset", np.float32, dim, limit=MAX_VALUE),
        )

    def apply(self, raw: Batch) -> Batch:
        return Batch(affine_map(raw.rows, self.matrix, self.offset, thread_count()), raw.starts)


class WithPca:
    """The learned step of a front end that has the key `pca`."""

    pca: int | None

    def check_pca(self, dim: int) -> None:
        """Refuse settings that give a window of `dim` values too many, or too few to reduce."""
        if dim > MAX_DIM:
            raise HwrkitError(f"a window has {dim} values, over {MAX_DIM}. Use larger cells.")
        if self.pca and self.pca >= dim:
            raise HwrkitError(
                f"pca is {self.pca}, and a window has {dim} values. Use fewer, or null."
            )

    def learn(self, batches: Iterable[Batch], seed: int) -> Arrays:
        return Projection.fit(batches, self.pca)._asdict() if self.pca else {}

    def checked(self: Any, learned: Arrays) -> Arrays:
        if not self.pca:
            return {}
        return Projection.from_arrays(learned, self.raw_layout.dim, self.pca)._asdict()

    def finish(self, raw: Batch, learned: Arrays) -> Batch:
        return Projection(**learned).apply(raw) if self.pca else raw
