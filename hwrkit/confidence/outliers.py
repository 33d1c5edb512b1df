"""How unlike its best class a sample is. Class scores cannot tell, since one always wins."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import CharacterLayout
from hwrkit.kernels.arrays import Array, Arrays, add_by_class, require, take

PRIOR_SAMPLES = 20  # the weight of the variance of all classes in that of one
TYPICAL_DISTANCE = 0.4


def add_zonings(moments: Array, layout: CharacterLayout, features: Batch, classes: Array) -> None:
    """Add [x, x * x, 1] of each sample's zoning features to its class's row of `moments`."""
    zonings = layout.zoning(features)
    add_by_class(moments, classes, np.column_stack([zonings, zonings**2, np.ones(len(zonings))]))


def empty_moments(layout: CharacterLayout, classes: int) -> Array:
    return np.zeros((classes, 2 * layout.zoning_size + 1))


@dataclass(frozen=True, eq=False)
class OutlierModel:
    """A Gaussian on the zoning features of each class, and the zoning features of garbage."""

    layout: CharacterLayout
    moments: Array  # (classes, 2 * size + 1): each class's sum of [x, x * x, 1] over its zonings
    garbage: Array  # (any, size): the zonings of things that are no character

    @classmethod
    def from_arrays(cls, arrays: Arrays, layout: CharacterLayout, classes: int) -> Self:
        """Rebuild it from a model file's arrays, and check them."""
        size = layout.zoning_size
        moments = take(arrays, "moments", np.float32, classes, 2 * size + 1, limit=1e20)
        require(moments[:, -1].min() >= 0, "a count is negative")
        return cls(layout, moments, take(arrays, "junk", np.float32, None, size, limit=1e20))

    def arrays(self) -> Arrays:
        return {"moments": self.moments, "junk": self.garbage}

    def outlier_scores(self, features: Batch, scores: Array, best: Array) -> Array:
        """Compute (samples, 3) outlier scores.

        Each is higher for a sample that is less like its class in `best`.

        They are the log of the zoning features' distance from the class, the cost of a row of
        features, and the log of how much nearer they are to garbage than to the class.
        """
        means, variances, pooled = self._gaussians
        zonings = self.layout.zoning(features)
        gaps = (zonings - means[best]) ** 2
        to_garbage = (zonings[:, None] - self._unused_garbage) ** 2 @ (1 / pooled) / len(pooled)
        result = np.empty((len(best), 3))
        result[:, 0] = np.log((gaps / variances[best]).sum(axis=1) / len(pooled) + 1e-3)
        result[:, 1] = -scores[np.arange(len(best)), best] / features.lengths
        to_class = gaps @ (1 / pooled) / len(pooled)
        result[:, 2] = np.log((to_class + 1e-3) / (to_garbage.min(axis=1, initial=1e6) + 1e-3))
        return result

    @cached_property
    def _unused_garbage(self) -> Array:
        """A dash is no garbage to a model that has a class of dashes."""
        means, variances, _ = self._gaussians
        garbage = self.garbage.astype(np.float64)
        nearest = [((zoning - means) ** 2 / variances).mean(axis=1).min() for zoning in garbage]
        return garbage[np.greater(nearest, TYPICAL_DISTANCE)]

    @cached_property
    def _gaussians(self) -> tuple[Array, Array, Array]:
        """The means and variances of each class, and the variances pooled over all."""
        size = self.layout.zoning_size
        sums, squares, counts = np.split(self.moments.astype(np.float64), [size, 2 * size], axis=1)
        means = sums / np.maximum(counts, 1e-9)
        total = max(counts.sum(), 1)
        scatter = np.maximum(squares - sums * means, 0)
        overall = np.maximum(squares.sum(axis=0) / total - (sums.sum(axis=0) / total) ** 2, 0)
        freedom = np.maximum(counts - 1, 0)
        pooled = (scatter.sum(axis=0) + overall) / (freedom.sum() + 1)
        variances = (scatter + PRIOR_SAMPLES * pooled) / (freedom + PRIOR_SAMPLES)
        floor = 0.1 * pooled.mean() + 1e-6
        return means, variances + floor, pooled + floor
