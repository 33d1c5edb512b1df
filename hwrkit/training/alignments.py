"""Alignments as Kaldi tables: for each sample, an integer vector with the state of each frame."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.feats.batch import Batch
from hwrkit.io.tables import read_table
from hwrkit.kernels.arrays import Array
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.line_model import LineModel
from hwrkit.system.pipeline import KeyedBatch
from hwrkit.training.line_data import usable_lines
from hwrkit.training.steps import known_classes


def align(
    model: CharacterModel, batches: Iterable[KeyedBatch], labels: Mapping[str, str]
) -> Iterator[tuple[str, Array]]:
    """(key, the state of each row of its features) along its own label."""
    aligner, classes_of = model.aligner(), known_classes(model, labels)
    for keys, features in batches:
        yield from zip(keys, aligner.align(features, classes_of(keys)), strict=True)


def align_lines(
    model: LineModel, batches: Iterable[KeyedBatch], transcripts: Mapping[str, str]
) -> Iterator[tuple[str, Array]]:
    """(key, the state of each frame) for each line that can be aligned."""
    for keys, features in usable_lines(model, batches, transcripts):
        symbols = [model.symbols_of(transcripts[key]) for key in keys]
        yield from zip(keys, model.scorer.align(features, symbols), strict=True)


class StoredAlignments:
    """Reads a table in step with the features."""

    def __init__(self, check: Callable[[Array, int], None], rspecifier: str) -> None:
        """`check` is the `check_alignment` of the model's scorer."""
        self._check = check
        self._name = rspecifier
        self._entries = read_table(rspecifier)

    def __call__(self, keys: Sequence[str], features: Batch) -> Batch:
        vectors = []
        for key, frames in zip(keys, features.lengths.tolist(), strict=True):
            found, states = next(self._entries, ("the end", np.empty(0)))
            with located(f"{self._name}, key {key}"):
                if found != key:
                    raise HwrkitError(f"found {found} in its place. Run align on the same data.")
                self._check(states, frames)
            vectors.append(states)
        return Batch.of(vectors, np.int32)

    def finish(self) -> None:
        """Read to the end, so that a pipe that failed is noticed."""
        for _ in self._entries:
            pass
