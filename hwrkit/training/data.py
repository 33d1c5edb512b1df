"""The features that a pass of training sees: of the samples, and of new distorted copies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from hwrkit.feats.distortions import distorted
from hwrkit.feats.shared_samples import SharedSamples
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Sample, in_batches
from hwrkit.runners.progress import progress
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.pipeline import KeyedBatch

Prepared = tuple[list[str], Sequence[Sample]]  # keys, and samples that are ready to be distorted


def stream_with_copies(model: CharacterModel, data: DataDir) -> Iterator[KeyedBatch]:
    """One pass that keeps nothing in memory."""
    for features, prepared in _read(model, data):
        yield features
        yield from _distorted_copies(model, prepared, model.iteration)


class TrainingData:
    """Keeps in memory what every pass needs again."""

    def __init__(self, model: CharacterModel, data: DataDir) -> None:
        self.data = data
        self._model = model

    @property
    def features(self) -> list[KeyedBatch]:
        """Of the samples alone."""
        return [features for features, _ in self._batches]

    def with_copies(self, epoch: int) -> Iterator[KeyedBatch]:
        """The samples' features, and then those of this epoch's copies."""
        yield from self.features
        for _, prepared in self._batches:
            yield from _distorted_copies(self._model, prepared, epoch)

    @cached_property
    def _batches(self) -> list[tuple[KeyedBatch, Prepared]]:
        return list(_read(self._model, self.data))


def _read(model: CharacterModel, data: DataDir) -> Iterator[tuple[KeyedBatch, Prepared]]:
    system = model.system
    for keys, samples in in_batches(progress(data.samples(), "samples", len(data))):
        shared = SharedSamples(samples)
        prepared = system.front_end.prepared(shared) if system.training.distort.copies else []
        # Only a fusion needs the samples again, and they would fill the memory.
        features = model.features(shared)
        yield (
            (keys, features if model.fusion else replace(features, samples=None)),
            (keys, prepared),
        )


def _distorted_copies(model: CharacterModel, batch: Prepared, epoch: int) -> Iterator[KeyedBatch]:
    keys, samples = batch
    settings = model.system.training
    margin = model.system.front_end.room_to_distort
    for copy in range(settings.distort.copies):
        copies = distorted(
            samples, keys, settings.distort, f"{settings.seed} {epoch} {copy}", margin
        )
        yield keys, model.features(SharedSamples(copies, are_clean=True))
