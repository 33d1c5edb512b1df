"""What every family of line models provides: a score for each frame and unit, and a topology."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import LineFrames
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.family import Family
from hwrkit.models.hmm.topology import Topology


class FrameScorer(Family):
    """A family of models for lines.

    Its `classes` are the symbols of an alphabet. `Topology` defines the other words.
    """

    kind = "lines"
    aligns = True
    reads = LineFrames
    layout: LineFrames
    topology: Topology
    stride = 1  # rows of features for each frame
    is_network: ClassVar[bool] = False  # trained by gradient descent, and not from statistics

    @abstractmethod
    def score(self, features: Batch) -> Batch:
        """Score each line's frames, as float32 (frames, units): natural logs, none above 0."""

    def align(self, features: Batch, transcripts: Sequence[Array]) -> Batch:
        """Find the state of each frame, on the best path through its line's symbols."""
        paths = map(self.topology.force_align, self.score(features), transcripts)
        pairs = zip(transcripts, paths, strict=True)
        return Batch.of(
            [self.topology.states_of(symbols)[path] for symbols, path in pairs], np.int32
        )

    def frames(self, rows: int) -> int:
        """Count how many frames so many rows of features give."""
        return -(-rows // self.stride)

    @abstractmethod
    def with_classes(self, places: Array, classes: int) -> Arrays:
        """Move each symbol's parameters to its place. The other symbols are untrained."""
