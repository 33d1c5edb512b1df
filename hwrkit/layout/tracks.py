"""Lines of writing and rules, as the paths along their middles."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.document.geometry import mapped
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile


class Track(NamedTuple):
    """The middle of a line of writing, from its start to its end.

    Its `height` is about three x-heights. Most lengths in this package are in such heights.
    """

    points: Array  # (n, 2), with n of 2 or more
    height: float
    certainty: float = 1.0  # the chance that it is writing

    @property
    def chord(self) -> complex:
        """From its start to its end, as x + iy."""
        return complex(*(self.points[-1] - self.points[0]))

    @property
    def length(self) -> float:
        return abs(self.chord)

    def moved(self, matrix: Array) -> Self:
        """Take it through a 3 x 3 matrix that keeps shapes."""
        (a, b), (c, d) = matrix[:2, :2].tolist()
        scale = abs(a * d - b * c) ** 0.5
        return self._replace(points=mapped(matrix, self.points), height=self.height * scale)

    def reversed(self) -> Self:
        return self._replace(points=self.points[::-1])


class Rules(NamedTuple):
    """A page's drawn lines, each as (n, 2) points."""

    solid: Sequence[Array] = ()  # of tables, and not of ruled paper
    dotted: Sequence[Array] = ()

    def moved(self, matrix: Array) -> Self:
        return type(self)(*([mapped(matrix, rule) for rule in kind] for kind in self))


def usual_height(tracks: Sequence[Track]) -> float:
    """Find the height of most of the writing: the median, in which a line counts by its length."""
    return weighted_median(*np.array([(each.height, each.length) for each in tracks]).T)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])


def median(values: Sequence[float] | Array) -> float:
    return quantile(np.asarray(values), 0.5)


def resampled(points: Array, step: float) -> Array:
    """Lay points at even distances of at most `step` along a path, from its start to its end."""
    path = points @ (1, 1j)
    lengths = np.append(0, np.cumsum(abs(np.diff(path))))
    even = np.interp(np.linspace(0, lengths[-1], int(lengths[-1] / step) + 2), lengths, path)
    return even.view(float).reshape(-1, 2)
