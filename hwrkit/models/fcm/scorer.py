"""P(symbol | context) = (count + alpha) / (context total + levels * alpha), in each class."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import SymbolImage
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import thread_count
from hwrkit.models.family import Step
from hwrkit.models.fcm._coder import Coder
from hwrkit.models.fcm._contexts import ContextReader
from hwrkit.models.fcm._counter import ContextCounter
from hwrkit.models.fcm.counts import Entries, SharedRows
from hwrkit.models.fcm.templates import MAX_DEPTH, Cell, template_cells
from hwrkit.models.scorer import LabelledBatch, Scorer, whole_counts


@dataclass(frozen=True)
class FcmOptions:
    """The `model` section. docs/fcm.md explains each key."""

    template: str = "zigzag"
    depth: Annotated[int, Between(0, MAX_DEPTH)] | None = None
    mirror: Literal["none", "across", "down", "both"] = "none"
    alpha: Annotated[float, Between(1e-9, 1e9)] = 0.5
    min_count: Annotated[int, Between(1, 10**6)] = 1

    def __post_init__(self) -> None:
        self.cells()

    def cells(self) -> list[Cell]:
        """List the context's pixels, as (down, right) from the one that is coded."""
        down, right = (-1 if self.mirror in (way, "both") else 1 for way in ("down", "across"))
        return [(down * y, right * x) for y, x in template_cells(self.template, self.depth)]


class FiniteContextModel(Scorer):
    """A class's score is minus the length of the image's code under its counts, in nats."""

    options: FcmOptions
    options_class = FcmOptions
    reads = SymbolImage

    def __init__(
        self, options: FcmOptions, layout: SymbolImage, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        self._reader = ContextReader(options.cells(), layout.size, layout.levels)
        if arrays is None:
            arrays = SharedRows.from_entries(Entries.from_arrays(self.accumulate([])))._asdict()
        self._table = SharedRows.from_arrays(arrays, classes, layout.levels)

    def arrays(self) -> Arrays:
        return self._table._asdict()

    def score(self, features: Batch) -> Array:
        return self._coder.score(features.rows, thread_count())

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        counter = ContextCounter(self._reader, self.classes)
        for features, classes, _ in batches:
            counter.add(features.rows, classes, thread_count())
        return Entries.collect(*counter.entries())._asdict()

    @classmethod
    def add_statistics(cls, first: Arrays, second: Arrays) -> Arrays:
        columns = zip(Entries.from_arrays(first), Entries.from_arrays(second), strict=True)
        return Entries.collect(*map(np.concatenate, columns))._asdict()

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        entries = Entries.from_arrays(statistics).of_contexts_seen(self.options.min_count)
        return SharedRows.from_entries(entries)._asdict()

    def check_can_learn(self) -> None:
        if self.options.min_count > 1:
            raise HwrkitError("has dropped its rare contexts, by min_count. Train it again.")

    def with_classes(self, places: Array, classes: int) -> Arrays:
        contexts, old_classes, counts = self._table.entries()
        moved = Entries.collect(contexts, places[old_classes].astype(np.int32), counts)
        return SharedRows.from_entries(moved)._asdict()

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        parts = []
        for model, weights in terms:
            contexts, classes, counts = model._table.entries()
            parts.append((contexts, classes, counts * weights[classes, None]))
        contexts, classes, sums = Entries.added_up(*map(np.concatenate, zip(*parts, strict=True)))
        counts = whole_counts(sums.astype(np.float64))
        seen = counts.any(axis=1)
        return SharedRows.from_entries(
            Entries(contexts[seen], classes[seen], counts[seen])
        )._asdict()

    def describe(self) -> dict[str, object]:
        stored = sum(array.nbytes for array in self._table)
        return {
            "context_cells": len(self.options.cells()),
            "contexts": len(self._table.contexts),
            "memory_bytes": stored + self._coder.nbytes,
        }

    def raw_bits(self) -> float:
        return float(self.layout.size**2 * math.log2(self.layout.levels))

    @cached_property
    def _coder(self) -> Coder:
        return Coder(self._reader, self._table, self.classes, self.options.alpha)
