"""Score found lines against true ones, by their paths."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import resampled

MIN_NEAR = 0.75  # the share of each of two paths that must lie near the other


class LineMatches(NamedTuple):
    """Counts of lines, which add up over pages."""

    matched: int = 0
    found: int = 0
    true: int = 0

    @property
    def f(self) -> float:
        """The line F: twice the matches over the sum of both counts."""
        return 2 * self.matched / (self.found + self.true) if self.found + self.true else 1.0

    def plus(self, other: Self) -> Self:
        return type(self)(*(own + more for own, more in zip(self, other, strict=True)))


def match_lines(found: Sequence[Array], true: Sequence[Array], height: float) -> LineMatches:
    """Match (n, 2) paths one to one, the best first. Near is within half a line's `height`."""
    reach = height / 2
    boxes = np.array([(*path.min(axis=0), *path.max(axis=0)) for path in true]).reshape(-1, 4)
    pairs = []
    for one, path in enumerate(found):
        overlaps = (boxes[:, :2] < path.max(axis=0) + reach) & (
            boxes[:, 2:] > path.min(axis=0) - reach
        )
        for other in np.flatnonzero(overlaps.all(axis=1)).tolist():
            share = min(
                (distances_to(resampled(first, height / 8), second)[0] <= reach).mean()
                for first, second in ((path, true[other]), (true[other], path))
            )
            if share >= MIN_NEAR:
                pairs.append((share, one, other))
    ones: set[int] = set()
    others: set[int] = set()
    for _, one, other in sorted(pairs, reverse=True):
        if one not in ones and other not in others:
            ones.add(one)
            others.add(other)
    return LineMatches(len(ones), len(found), len(true))


def distances_to(points: Array, path: Array) -> tuple[Array, Array]:
    """Measure each point's distance from a path, and how far along it the nearest place is."""
    corners = path @ (1, 1j)
    steps = np.diff(corners) if len(path) > 1 else np.zeros(1)
    offsets = (points @ (1, 1j))[:, None] - corners[: len(steps)]
    shares = ((offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-12)).clip(0, 1)
    distances = abs(offsets - shares * steps)
    nearest = np.arange(len(points)), distances.argmin(axis=1)
    along = np.cumsum(abs(steps)) - (1 - shares) * abs(steps)
    return distances[nearest], along[nearest]
