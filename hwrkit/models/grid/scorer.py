"""A sample's score is the product of the exit probabilities along its trace."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import ExitCounts
from hwrkit.kernels.arrays import Array, Arrays, add_by_class, narrowest, placed, take
from hwrkit.models.family import Step
from hwrkit.models.scorer import LabelledBatch, Scorer, weighted_sum, whole_counts


@dataclass(frozen=True)
class GridOptions:
    """The `model` section. docs/words.md explains each key."""

    alpha: Annotated[float, Between(1e-6, 1e6)] = 0.5
    occupancy: bool = False


class GridChain(Scorer):
    """A grid Markov chain for each class. It holds the counts of exits, (classes, cells, 4)."""

    options: GridOptions
    options_class = GridOptions
    reads = ExitCounts

    def __init__(
        self, options: GridOptions, layout: ExitCounts, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        self._shape = (classes, layout.rows * layout.columns, 4)
        self._counts = (
            np.zeros(self._shape, np.uint8) if arrays is None else self._counts_in(arrays)
        )
        smoothed = self._counts + options.alpha
        self.exits = smoothed / smoothed.sum(axis=2, keepdims=True)
        joint = smoothed / smoothed.sum(axis=(1, 2), keepdims=True)
        self._log_probs = np.log(joint if options.occupancy else self.exits).reshape(classes, -1)

    def arrays(self) -> Arrays:
        return {"counts": self._counts}

    def score(self, features: Batch) -> Array:
        return features.rows.reshape(len(features), -1) @ self._log_probs.T

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        counts = np.zeros(self._shape, np.uint64)
        for features, classes, _ in batches:
            add_by_class(
                counts, classes, features.rows.reshape(len(features), -1, 4).astype(np.uint64)
            )
        return {"counts": counts}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        return {"counts": narrowest(self._counts_in(statistics))}

    def with_classes(self, places: Array, classes: int) -> Arrays:
        return {"counts": placed(self._counts, places, classes)}

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        return {
            "counts": whole_counts(
                weighted_sum([(model._counts, weights) for model, weights in terms])
            )
        }

    def describe(self) -> dict[str, object]:
        return {"exits_counted": int(self._counts.sum())}

    def _counts_in(self, arrays: Arrays) -> Array:
        return take(arrays, "counts", np.unsignedinteger, *self._shape)
