"""What the readers of pages and streams ask of a recogniser of lines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

from hwrkit.document.elements import Line
from hwrkit.io.samples import Sample
from hwrkit.search.decoders import Decoders
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import identity
from hwrkit.text.direction import Direction

PRIOR_SYMBOLS = 3  # with no confidence, added to a page's so that a few letters prove little


class Recogniser(Protocol):
    """Reads samples that each hold one line."""

    def read(self, samples: Sequence[Sample]) -> Iterable[Line]:
        """Read the lines of one page, with each one's words placed in its sample."""

    def check(self, sample: Sample) -> None:
        """Refuse a sample of a sort that it cannot read."""

    def unconstrained(self) -> Self:
        """Give the same recogniser without any pattern or list of words."""

    def with_columns(self, columns: Sequence[Sequence[int]]) -> Self:
        """Give one that knows the places, among the samples, of each column of the tables."""

    def with_depth(self, depth: int) -> Self:
        """Give one whose lines keep posteriorgrams of that depth, if it can make any."""

    @property
    def identity(self) -> int:
        """A checksum of its model."""

    @property
    def direction(self) -> Direction:
        """That of its script."""


@dataclass(frozen=True)
class ModelRecogniser:
    """A model for lines as a `Recogniser`.

    `decoder` holds it to a pattern or a list of words. The rest is as for `LineModel.read_page`.
    """

    model: LineModel
    decoder: Decoders | None = None
    depth: int = 0
    columns: Sequence[Sequence[int]] = ()

    def read(self, samples: Sequence[Sample]) -> Iterable[Line]:
        return self.model.read_page(samples, self.decoder, self.depth, self.columns)

    def check(self, sample: Sample) -> None:
        self.model.system.front_end.check(sample)

    def unconstrained(self) -> Self:
        return replace(self, decoder=None)

    def with_columns(self, columns: Sequence[Sequence[int]]) -> Self:
        return replace(self, columns=columns)

    def with_depth(self, depth: int) -> Self:
        return replace(self, depth=depth)

    @property
    def identity(self) -> int:
        return identity(self.model)

    @property
    def direction(self) -> Direction:
        return self.model.direction


def mean_confidence(lines: Sequence[Line]) -> float:
    """Average the words' confidences by their lengths. A word's first symbol proves nothing."""
    words = [word for line in lines for word in line.words]
    total = sum(word.confidence * (len(word.text) - 1) for word in words)
    return total / (sum(len(word.text) - 1 for word in words) + PRIOR_SYMBOLS)
