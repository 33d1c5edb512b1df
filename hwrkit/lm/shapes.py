"""A model of the shapes of some texts: where their digits, capitals, small letters and signs go.

A few texts tell that, where they would tell nothing of the letters themselves. The shape of `Nf6`
is `Aa0`, and that of `12.50` is `00.00`.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Self

from hwrkit.kernels.arrays import Array
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate

ORDER = 3


class ShapeModel(Automaton):
    """An n-gram in which each symbol counts as its shape."""

    @classmethod
    def of_texts(cls, texts: Iterable[str]) -> Self:
        shapes = Sentences.of_characters("".join(map(_shape_of, text)) for text in texts)
        return cls(*estimate(shapes, ORDER).automaton())

    def tokens_of(self, labels: Sequence[str]) -> Array:
        return super().tokens_of([*map(_shape_of, labels)])


@cache
def _shape_of(symbol: str) -> str:
    if symbol.isalpha():
        return "A" if symbol.isupper() else "a"
    return "0" if symbol.isdigit() else symbol
