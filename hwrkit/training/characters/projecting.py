"""Learn the last step of a front end for characters: a codebook, a PCA or an LDA."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.front_end import FrontEnd
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import keys_by_class, shuffled
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.runners.progress import progress
from hwrkit.system.pipeline import extract_features

FRONT_END_SAMPLES = 4000  # are plenty for a PCA or a codebook
LDA_SAMPLES = 200_000  # the most in all
LDA_CLASS_SAMPLES = 1000  # the most of one class


def learn_last_step(front_end: FrontEnd, data: DataDir, seed: int) -> Arrays:
    if learned := front_end.learn_from_labels(_RawFeatures(front_end, data, seed)):
        return learned
    some = data.subset(shuffled(data.keys, seed)[:FRONT_END_SAMPLES])
    return front_end.learn((raw for _, raw in extract_features(front_end.extract, some)), seed)


class _RawFeatures:
    """The `LabelledFeatures` of a data directory."""

    def __init__(self, front_end: FrontEnd, data: DataDir, seed: int) -> None:
        self._front_end = front_end
        self._data = data
        self._seed = seed

    def __len__(self) -> int:
        return len(self._data)

    def by_class(self) -> Iterator[Batch]:
        most = min(max(LDA_SAMPLES // len(self._groups), 1), LDA_CLASS_SAMPLES)
        for keys in progress(self._groups, "classes", len(self._groups)):
            yield self._of(keys[:most])

    def shuffled(self, epoch: int, size: int) -> Iterator[tuple[Batch, Array]]:
        keys = [key for group in self._groups for key in group]
        classes = np.repeat(np.arange(len(self._groups)), [*map(len, self._groups)])
        order = np.random.default_rng([self._seed, epoch]).permutation(len(keys))
        batches = np.split(order, range(size, len(order), size))
        for chosen in progress(batches, "batches", len(batches)):
            yield self._of([keys[index] for index in chosen]), classes[chosen]

    @cached_property
    def _groups(self) -> list[list[str]]:
        return keys_by_class(self._data, self._seed)

    def _of(self, keys: list[str]) -> Batch:
        return self._front_end.extract([sample for _, sample in self._data.samples(keys)])
