"""The features that a pass of training sees: of the samples, and of new distorted copies."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.feats.distortions import distorted
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Sample, in_batches
from hwrkit.io.spool import Spool
from hwrkit.runners.progress import progress
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.pipeline import KeyedBatch, extract_features


def stream_with_copies(
    model: CharacterModel, data: DataDir, shuffles: bool = False
) -> Iterator[KeyedBatch]:
    """Make one pass that keeps nothing. It `shuffles` the samples anew for each iteration."""
    settings = model.system.training
    keys = data.keys
    if shuffles:
        np.random.default_rng([settings.seed, model.iteration]).shuffle(keys)
    for names, samples in in_batches(progress(data.samples(keys), "samples", len(data))):
        shared = SharedSamples(samples)
        if settings.distort.keeps_originals:
            yield names, model.features(shared)
        if settings.distort.copies:
            prepared = model.system.front_end.prepared(shared)
            yield from _distorted_copies(model, names, prepared, model.iteration)


class TrainingData:
    """Keeps on disk what every pass needs again."""

    def __init__(self, model: CharacterModel, data: DataDir) -> None:
        self.data = data
        self._model = model
        self._features: Sequence[KeyedBatch] | None = None

    @property
    def features(self) -> Sequence[KeyedBatch]:
        """Of the samples alone."""
        if self._features is None:
            deque(self._first_pass(), maxlen=0)
        return self._features or ()

    def with_copies(self, epoch: int) -> Iterator[KeyedBatch]:
        """Yield the samples' features, and then those of this epoch's copies."""
        distort = self._model.system.training.distort
        if distort.keeps_originals:
            yield from self._features or self._first_pass()
        for keys, prepared in self._prepared if distort.copies else ():
            yield from _distorted_copies(self._model, keys, prepared, epoch)

    def _first_pass(self) -> Iterator[KeyedBatch]:
        """Extract the features, and keep them.

        Each batch is kept once it has been used, and so with its zoning features.
        """
        spool = Spool[KeyedBatch]()
        for keys, features in extract_features(self._model.features, self.data):
            # Only a fusion needs the samples again.
            batch = keys, features if self._model.fusion else replace(features, samples=None)
            yield batch
            spool.append(batch)
        self._features = spool

    @cached_property
    def _prepared(self) -> Iterable[tuple[list[str], Sequence[Sample]]]:
        batches = in_batches(progress(self.data.samples(), "samples", len(self.data)))
        front_end = self._model.system.front_end
        return Spool((keys, front_end.prepared(samples)) for keys, samples in batches)


def _distorted_copies(
    model: CharacterModel, keys: list[str], prepared: Sequence[Sample], epoch: int
) -> Iterator[KeyedBatch]:
    settings = model.system.training
    margin = model.system.front_end.room_to_distort
    for copy in range(settings.distort.copies):
        copies = distorted(
            prepared, keys, settings.distort, f"{settings.seed} {epoch} {copy}", margin
        )
        yield keys, model.features(SharedSamples(copies, are_clean=True))
