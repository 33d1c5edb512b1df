"""What every front end for lines provides, whether it reads images or ink."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.layouts import LineFrames
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import map_in_threads


class DrawnLine(Protocol):
    """A normalised line, and the way back to its sample. A blank one is a single column.

    A span is the first of some columns and their end.
    """

    @property
    def columns(self) -> Array:
        """float32, with a row for each place along the line."""

    @property
    def has_ink(self) -> Array:
        """For each column."""

    def polygons(self, spans: Array) -> Array:
        """(spans, 4, 2): the corners around each in the sample, clockwise from the top left."""

    def strokes(self, spans: Array) -> list[tuple[int, ...]]:
        """For each span, the numbers of the strokes that lie mostly in it. An image has none."""


@dataclass(frozen=True)
class LineFrontEnd(FrontEnd):
    """It measures a line once, and can then draw it any number of times."""

    batch_samples = 64

    @property
    @abstractmethod
    def layout(self) -> LineFrames: ...

    @property
    def columns_per_row(self) -> int:
        """How many columns of the drawn line lie between two rows of the features."""
        return 1

    @abstractmethod
    def check(self, sample: Sample) -> None:
        """Refuses a sample that it cannot read."""

    @abstractmethod
    def measure(self, sample: Sample) -> Any:
        """The slow half of the work, which training does once. None is a blank line."""

    @abstractmethod
    def draw(
        self, line: Any, rng: np.random.Generator | None = None, strength: float = 1
    ) -> DrawnLine:
        """With `rng`, it is distorted."""

    def rows_of(self, line: Any) -> int:
        """How many rows its features have, undistorted."""
        return -(-len(self.draw(line).columns) // self.columns_per_row)

    def excerpts(
        self, sample: Sample, text: str, rng: np.random.Generator
    ) -> Iterator[tuple[Sample, str]]:
        """Words and letters that can be cut out of a line, for a network to learn beside it."""
        return iter(())

    def describe(self, lines: Sequence[DrawnLine]) -> Batch:
        """The raw features."""
        return Batch.of([line.columns for line in lines], np.float32)

    def draw_all(self, samples: Sequence[Sample]) -> list[DrawnLine]:
        return map_in_threads(lambda sample: self.draw(self.measure(sample)), samples)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        return self.describe(self.draw_all(samples))
