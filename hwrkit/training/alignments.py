"""Alignments as Kaldi tables: for each sample, an integer vector with the state of each frame."""

from collections.abc import Callable, Sequence

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.feats.batch import Batch
from hwrkit.io.tables import read_table
from hwrkit.kernels.arrays import Array


class StoredAlignments:
    """Reads a table in step with the features."""

    def __init__(self, check: Callable[[Array, int], None], rspecifier: str) -> None:
        """Open the table. `check` is the `check_alignment` of the model's scorer."""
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
