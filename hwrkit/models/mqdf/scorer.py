"""MQDF as a scorer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Self

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.kernels.arrays import Array, Arrays, placed, take, take_rows
from hwrkit.kernels.threads import map_in_threads, thread_count
from hwrkit.models.family import Step
from hwrkit.models.mqdf._mqdf import Discriminants, add_moments
from hwrkit.models.mqdf.gaussians import ClassGaussians
from hwrkit.models.scorer import NOT_RELATED, LabelledBatch, Scorer

PART_VALUES = 1 << 20  # of the moments of the classes that are estimated together


@dataclass(frozen=True)
class MqdfOptions:
    """The `model` section. docs/chinese.md explains each key."""

    axes: Annotated[int, Between(1, 256)] = 32
    minor: Annotated[float, Between(0.01, 10)] = 1.2
    smoothing: Annotated[float, Between(0, 1e6)] = 200.0
    shortlist: Annotated[int, Between(1, 10**6)] | None = 48


class Mqdf(Scorer):
    """A class's score is the log density of the sample's one vector, but for a constant."""

    options: MqdfOptions
    options_class = MqdfOptions
    reads = VectorGrid
    search_keys = ("minor", "smoothing", "shortlist")
    estimates_in_parts = True

    def __init__(
        self, options: MqdfOptions, layout: VectorGrid, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        if layout.rows > 1:
            raise HwrkitError("mqdf reads one vector. Make one window cover the character.")
        if options.axes >= layout.dim:
            raise HwrkitError(f"model.axes is {options.axes}, of {layout.dim} values. Use fewer.")
        sizes = classes, options.axes, layout.dim
        self.gaussians = (
            ClassGaussians.untrained(*sizes)
            if arrays is None
            else ClassGaussians.from_arrays(arrays, *sizes)
        )
        # The mean variance within the classes. Updates keep it, and so other classes' scores.
        self._pooled = np.zeros(1, np.float32)
        if arrays is not None:
            self._pooled = take(arrays, "pooled", np.float32, 1, limit=1e20)
        self._shape = (classes, (layout.dim + 1) * (layout.dim + 2) // 2)  # of the moments

    def arrays(self) -> Arrays:
        return self._arrays_of(self.gaussians)

    def score(self, features: Batch) -> Array:
        shortlist = self.options.shortlist or self.classes
        return self._discriminants.score(_vectors(features), shortlist, thread_count())

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        moments = np.zeros(self._shape)  # which takes memory only for the classes that come
        for features, classes, _ in batches:
            add_moments(_vectors(features), classes, moments, thread_count())
        return {"moments": moments}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        moments_of = partial(take_rows, statistics, "moments", self._shape)
        return self._arrays_of(self._estimated(self.classes, moments_of), pools_anew=True)

    def with_classes(self, places: Array, classes: int) -> Arrays:
        moved = (placed(array, places, classes) for array in self.gaussians)
        return self._arrays_of(ClassGaussians(*moved))

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        if sum(model.gaussians.counts * weights for model, weights in terms).min() < 0:  # type: ignore[union-attr]
            raise HwrkitError(NOT_RELATED)

        def moments_of(part: slice) -> Array:
            each = [model.gaussians.moments(part) * weights[part, None] for model, weights in terms]
            return np.sum(each, axis=0)

        return self._arrays_of(self._estimated(self.classes, moments_of))

    def updated(self, batches: Sequence[LabelledBatch], kept: Array, step: Step) -> Arrays:
        """Learn one more block.

        Only the classes of the block change, so it costs the same however many there are.
        """
        present = np.unique(np.concatenate([batch.classes for batch in batches]))
        moments = np.zeros((len(present), self._shape[1]))
        for features, classes, _ in batches:
            rows = np.searchsorted(present, classes).astype(np.int32)
            add_moments(_vectors(features), rows, moments, thread_count())

        def moments_of(part: slice) -> Array:
            return moments[part] + self.gaussians.moments(present[part]) * kept[present[part], None]

        gaussians = ClassGaussians(*map(np.copy, self.gaussians))
        for whole, part in zip(gaussians, self._estimated(len(present), moments_of), strict=True):
            whole[present] = part
        return self._arrays_of(gaussians, pools_anew=not self._pooled[0])

    def describe(self) -> dict[str, object]:
        return {"samples_counted": round(self.gaussians.counts.sum(dtype=np.float64))}

    def _arrays_of(self, gaussians: ClassGaussians, pools_anew: bool = False) -> Arrays:
        pooled = np.array([gaussians.pooled_variance], np.float32) if pools_anew else self._pooled
        return {**gaussians._asdict(), "pooled": pooled}

    def _estimated(self, classes: int, moments_of: Callable[[slice], Array]) -> ClassGaussians:
        def of_part(part: slice) -> ClassGaussians:
            return ClassGaussians.estimate(moments_of(part), self.options.axes, self.layout.dim)

        size = max(PART_VALUES // self._shape[1], 1)
        parts = [slice(first, first + size) for first in range(0, classes, size)]
        return ClassGaussians.joined(map_in_threads(of_part, parts))

    @cached_property
    def _discriminants(self) -> Discriminants:
        counts, means, axes, variances = self.gaussians
        pooled = max(float(self._pooled[0]), 1e-6)
        minor = self.options.minor * pooled
        # A class with few samples leans on the variance of all classes.
        own_share = (counts / np.maximum(counts + self.options.smoothing, 1e-9))[:, None]
        smoothed = own_share * variances[:, :-1] + (1 - own_share) * pooled
        return Discriminants(means, axes, np.maximum(smoothed, minor), minor, counts > 0)


def _vectors(features: Batch) -> Array:
    if len(features.rows) != len(features):
        raise HwrkitError("mqdf reads one vector. Make the window as wide as the character.")
    return np.ascontiguousarray(features.rows)
