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


class NormalisedLine(Protocol):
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
        """Find the corners around each span in the sample, as (spans, 4, 2), clockwise from the top
        left.
        """

    def strokes(self, spans: Array) -> list[tuple[int, ...]]:
        """List the numbers of the strokes that lie mostly in each span. An image has none."""


@dataclass(frozen=True)
class LineFrontEnd(FrontEnd):
    """A front end that analyses a line once, and can then normalise it any number of times."""

    batch_samples = 64
    follows_pen = False  # and otherwise its columns go from left to right

    @property
    @abstractmethod
    def layout(self) -> LineFrames: ...

    @property
    def columns_per_row(self) -> int:
        """How many columns of the drawn line lie between two rows of the features."""
        return 1

    @abstractmethod
    def check(self, sample: Sample) -> None:
        """Refuse a sample that it cannot read."""

    @abstractmethod
    def analyse(self, sample: Sample) -> Any:
        """Measure a line's geometry, or give None if it is blank.

        This is the slow half of the work, which training does once.
        """

    @abstractmethod
    def normalise(
        self, line: Any, rng: np.random.Generator | None = None, strength: float = 1
    ) -> NormalisedLine:
        """Redraw an analysed line upright and at a standard size. With `rng`, it is distorted."""

    def rows_of(self, line: Any) -> int:
        """Count the rows of an analysed line's features, undistorted."""
        return -(-len(self.normalise(line).columns) // self.columns_per_row)

    def excerpts(
        self, sample: Sample, text: str, rng: np.random.Generator
    ) -> Iterator[tuple[Sample, str]]:
        """Cut words and letters out of a line, for a network to learn beside it."""
        return iter(())

    def extract_normalised(self, lines: Sequence[NormalisedLine]) -> Batch:
        """Compute the raw features of normalised lines."""
        return Batch.of([line.columns for line in lines], np.float32)

    def normalise_all(self, samples: Sequence[Sample]) -> list[NormalisedLine]:
        return map_in_threads(lambda sample: self.normalise(self.analyse(sample)), samples)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        return self.extract_normalised(self.normalise_all(samples))
