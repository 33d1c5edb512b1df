"""The cheap first pass: linear discriminants on zoning features."""

from functools import cached_property

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.feats.zoning import grid_zones, grid_zoning
from hwrkit.kernels.arrays import Array, Arrays, add_by_class, take

SHRINKAGE = 0.02
_LIMIT = 1e15


class Shortlist:
    """A linear first pass, which picks the classes to decode.

    Its input is the mean of the leading features in each zone, and then a 1.

    outline_sums      (classes, size): the last column counts the samples
    outline_products  (size, size), over all classes
    discriminants     (size, classes)
    """

    def __init__(
        self, layout: VectorGrid, values: int, classes: int, arrays: Arrays | None
    ) -> None:
        self._rows = layout.rows
        zones = grid_zones(layout.rows)
        self._dim = min(layout.dim, values // zones)
        size = zones * self._dim + 1
        self.shapes = {"outline_sums": (classes, size), "outline_products": (size, size)}
        self.arrays = {
            name: np.zeros(shape, np.float32)
            if arrays is None
            else take(arrays, name, np.float32, *shape, limit=_LIMIT)
            for name, shape in (*self.shapes.items(), ("discriminants", (size, classes)))
        }

    def score(self, features: Batch) -> Array:
        """Compute (samples, classes) log likelihoods under one covariance, up to a constant."""
        return self._zonings(features) @ self._discriminants

    @cached_property
    def _discriminants(self) -> Array:
        return self.arrays["discriminants"].astype(np.float64)

    def accumulate(self, features: Batch, classes: Array, statistics: Arrays) -> None:
        """Add to the sums and products in `statistics`."""
        zonings = self._zonings(features)
        add_by_class(statistics["outline_sums"], classes, zonings)
        statistics["outline_products"][:] += zonings.T @ zonings

    def memory(self, weights: Array) -> Arrays:
        """Recover the statistics behind the discriminants, with a weight for each class."""
        sums, products = (self.arrays[name].astype(np.float64) for name in self.shapes)
        means = sums / np.maximum(sums[:, -1:], 1e-9)
        counts = sums[:, -1]
        # The scatter within classes is not kept for each, so it takes their mean weight.
        within = (products - sums.T @ means) * (weights @ counts) / max(counts.sum(), 1e-9)
        sums *= weights[:, None]
        return {"outline_sums": sums, "outline_products": within + sums.T @ means}

    def estimate(self, statistics: Arrays) -> Arrays:
        """Run linear discriminant analysis, with the covariance shrunk towards a sphere."""
        sums = statistics["outline_sums"]
        products = statistics["outline_products"]
        means = sums[:, :-1] / np.maximum(sums[:, -1:], 1e-9)
        samples = max(sums[:, -1].sum(), 1)
        size = means.shape[1]
        covariance = (products[:-1, :-1] - sums[:, :-1].T @ means) / samples
        # Few samples say little about so many covariances.
        shrinkage = max(SHRINKAGE, size / (size + 4 * samples))
        spread = max(np.trace(covariance) / size, 1e-3)
        covariance = (1 - shrinkage) * covariance + shrinkage * spread * np.eye(size)
        weights = np.linalg.solve(covariance, means.T)
        discriminants = np.vstack([weights, -0.5 * (weights * means.T).sum(axis=0)])
        arrays = {
            "outline_sums": sums,
            "outline_products": products,
            "discriminants": discriminants,
        }
        return {name: array.astype(np.float32) for name, array in arrays.items()}

    def _zonings(self, features: Batch) -> Array:
        return np.column_stack(
            [grid_zoning(features, self._rows, self._dim), np.ones(len(features))]
        )
