"""The size and place of ink in its box, which tell o from O and a comma from an apostrophe.

Front ends normalise both away. So where the box is known, each class also has a distribution of
them, whose log likelihood joins the scores of any family.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array, Arrays, add_by_class, require, take

MEASURES = 3
_PRIOR_SAMPLES = 4  # the weight of the variance of all classes in that of one
_MIN_VARIANCE = np.array([0.1, 0.2, 0.04]) ** 2
_FREEDOM = 4  # of Student's t, whose heavy tails let a clear shape overrule an odd size


def measures_of(samples: Sequence[Sample]) -> Array:
    """Measure each sample of ink against its box.

    The (samples, 3) values are the logs of the height and the width, and the middle's y, as shares
    of the box.

    NaN where the box is not known.
    """
    measures = np.full((len(samples), MEASURES), np.nan)
    for row, sample in zip(measures, samples, strict=True):
        if isinstance(sample, Ink) and sample.box:
            points = (sample.points[:, :2] / sample.box).clip(-10, 10)
            low, high = points.min(axis=0), points.max(axis=0)
            row[:] = *np.log(high - low + 0.05)[::-1], (low[1] + high[1]) / 2
    return measures


@dataclass(frozen=True, eq=False)
class Placement:
    """Where in its box each class is written, and how large.

    `moments` is (classes, 7): each class's sum of [x, x * x, 1] over its measures.
    """

    moments: Array

    @classmethod
    def empty(cls, classes: int) -> Self:
        return cls(np.zeros((classes, 2 * MEASURES + 1)))

    @classmethod
    def from_arrays(cls, arrays: Arrays, classes: int) -> Self:
        """Rebuild it from a model file's arrays, and check them."""
        moments = take(arrays, "moments", np.float64, classes, 2 * MEASURES + 1, limit=1e20)
        require(moments[:, -1].min() >= 0, "a count is negative")
        return cls(moments)

    def learned(self, measures: Array, classes: Array) -> Self:
        """Add these samples to what it has learned."""
        known = ~np.isnan(measures[:, 0])
        moments = self.moments.copy()
        if known.any():
            rows = measures[known]
            add_by_class(
                moments, classes[known], np.column_stack([rows, rows**2, np.ones(len(rows))])
            )
        return type(self)(moments)

    def log_ratios(self, measures: Array) -> Array:
        """Compute how much better each class explains the measures than the best one, as (samples,
        classes).

        It is 0 for a sample without a box, and for a class that never had one.
        """
        sums, squares, counts = np.split(self.moments, [MEASURES, 2 * MEASURES], axis=1)
        means = sums / np.maximum(counts, 1e-9)
        seen = counts[:, 0] > 0
        scatter = np.maximum(squares - sums * means, 0)
        freedom = np.maximum(counts - 1, 0)
        pooled = np.maximum(scatter.sum(axis=0) / max(freedom.sum(), 1), _MIN_VARIANCE)
        variances = (scatter + _PRIOR_SAMPLES * pooled) / (freedom + _PRIOR_SAMPLES)
        gaps = (measures[:, None] - means) ** 2 / (_FREEDOM * variances)
        logs = -((_FREEDOM + 1) * np.log1p(gaps) + np.log(variances)).sum(axis=2) / 2
        logs -= logs.max(axis=1, where=seen, initial=-1e9, keepdims=True)
        return np.nan_to_num(logs) * seen
