"""The discrete HMMs as a scorer, and their four learners, which all keep the same counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.kernels.arrays import Array, Arrays, placed, require, take
from hwrkit.kernels.threads import thread_count
from hwrkit.models.dhmm._hmms import STEPS, DiscreteHmms
from hwrkit.models.dhmm.flat_start import add_equal_parts, first_counts
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.scorer import NOT_RELATED, LabelledBatch, Scorer, weighted_sum

MAX_ENTRIES = 1 << 27


@dataclass(frozen=True)
class DhmmOptions:
    """The `model` section. docs/dhmm.md explains each key."""

    states: Annotated[int, Between(1, 256)] | None = None
    states_per_symbol: Annotated[float, Between(0.01, 4)] = 0.8
    max_states: Annotated[int, Between(1, 256)] = 32
    skips: bool = True
    floor: Annotated[float, Between(1e-8, 0.1)] = 1e-5
    decoder: Literal["forward", "viterbi"] = "forward"
    learner: Literal["ensemble", "ibw", "iml"] = "ensemble"
    block_iterations: Annotated[int, Between(1, 1000)] = 10


class DiscreteHmmModel(Scorer):
    """A discrete HMM for each class and stream.

    It holds counts, (classes, streams, steps + symbols, states), and the states in use.
    """

    options_class = DhmmOptions
    reads = SymbolStreams
    search_keys = ("decoder", "learner", "block_iterations")
    options: DhmmOptions

    def __init__(
        self, options: DhmmOptions, layout: SymbolStreams, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        self._shape = (
            classes,
            layout.streams,
            STEPS + layout.symbols,
            options.states or options.max_states,
        )
        if np.prod(self._shape) > MAX_ENTRIES:
            raise HwrkitError(
                f"the HMMs would have over {MAX_ENTRIES:,} entries. Use fewer states or symbols."
            )
        if arrays is None:
            arrays = {
                "states": np.zeros(self._shape[:2], np.int32),
                "counts": np.zeros(self._shape, np.float32),
            }
        self._states = take(arrays, "states", np.int32, *self._shape[:2])
        self._counts = take(arrays, "counts", np.float32, *self._shape)
        in_range = 0 <= self._states.min() <= self._states.max() <= self._shape[3]
        require(in_range and self._counts.min() >= 0, "a count is out of range")

    @cached_property
    def hmms(self) -> DiscreteHmms:
        return DiscreteHmms(
            self.layout, self._states, self._counts, self.options.floor, self.options.skips
        )

    def arrays(self) -> Arrays:
        return {"states": self._states, "counts": self._counts}

    def score(self, features: Batch) -> Array:
        return self.hmms.score(features, self.options.decoder == "viterbi", thread_count())

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        counts = np.zeros(self._shape)
        samples = np.zeros(self.classes)
        likelihood = np.zeros(2)
        for features, classes, _ in batches:
            samples += np.bincount(classes, minlength=self.classes)
            if (is_new := self._is_new[classes]).any():
                add_equal_parts(features, classes, is_new, counts)
            known = np.where(is_new, -1, classes).astype(np.int32)
            expected, total = self.hmms.expected_counts(features, known, thread_count())
            counts += expected
            likelihood += total, features.lengths[~is_new].sum()
        return {"counts": counts, "samples": samples, LIKELIHOOD: likelihood}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        samples = take(statistics, "samples", np.float64, self.classes)
        counts = take(statistics, "counts", np.float64, *self._shape).astype(np.float32)
        counts[samples == 0] = self._counts[samples == 0]
        states = self._states.copy()
        for label in np.flatnonzero(self._is_new & (samples > 0)):
            for stream, table in enumerate(counts[label]):
                by_length = round(self.options.states_per_symbol * table.sum() / samples[label])
                states[label, stream] = self.options.states or np.clip(by_length, 1, self._shape[3])
                table[:] = first_counts(table, states[label, stream], samples[label])
        return {"states": states, "counts": counts}

    def with_classes(self, places: Array, classes: int) -> Arrays:
        return {name: placed(array, places, classes) for name, array in self.arrays().items()}

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        states = np.max([model._states for model, _ in terms], axis=0)
        if not all(((model._states == states) | (model._states == 0)).all() for model, _ in terms):
            raise HwrkitError(NOT_RELATED)
        counts = weighted_sum([(model._counts, weights) for model, weights in terms])
        return {"states": states, "counts": counts.clip(0).astype(np.float32)}

    def updated(self, batches: Sequence[LabelledBatch], kept: Array, step: Step) -> Arrays:
        present = np.isin(range(self.classes), np.concatenate([batch.classes for batch in batches]))
        learner = self.options.learner
        from_scratch = self._is_new & present
        fitted = self
        if learner == "ensemble" or from_scratch.any():
            # Starting from this model keeps the states in correspondence.
            for _ in range(self.options.block_iterations):
                fitted = self.like(fitted.estimate(fitted.accumulate(batches), step))
        if learner == "ensemble":
            old, new = (model._evenly_weighted(present) for model in (self, fitted))
            return self.combined([(old, kept), (new, present)])
        model = self.like(self.combined([(self, kept), (fitted, from_scratch)]))
        counts = model._counts
        for features, classes, _ in batches:
            known = np.where(from_scratch[classes], np.int32(-1), classes)
            if learner == "iml":
                counts = counts + self.hmms.expected_counts(features, known, thread_count())[0]
            else:
                counts = model._with_counts(counts).hmms.learn_each(features, known, thread_count())
        return model._with_counts(counts).arrays()

    def describe(self) -> dict[str, object]:
        return {"states": self._states.tolist()}

    @property
    def _is_new(self) -> Array:
        return self._states.min(axis=1) == 0

    def _with_counts(self, counts: Array) -> Self:
        return self.like({"states": self._states, "counts": counts.astype(np.float32)})

    def _evenly_weighted(self, chosen: Array) -> Self:
        """Give all states of a model one weight, so that adding counts averages probabilities."""
        counts = self._counts.astype(np.float64)
        weight = (
            counts[:, :, STEPS:].sum(axis=(2, 3), keepdims=True)
            / np.maximum(self._states, 1)[..., None, None]
        )
        for part in (counts[:, :, :STEPS], counts[:, :, STEPS:]):
            part[chosen] *= (weight / np.maximum(part.sum(axis=2, keepdims=True), 1e-30))[chosen]
        return self._with_counts(counts)
