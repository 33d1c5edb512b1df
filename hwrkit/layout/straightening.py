"""Find coordinates in which a page's lines are level and its columns upright."""

import cmath
from collections.abc import Sequence

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import weighted_median

_STIFFNESS = 0.3  # which keeps the page flat where no path says otherwise
_OUTLIER = 0.01  # of the page's size; a point that misses by more counts less


class Straightening:
    """Turns a page by its usual slope, and takes out its perspective and its curl by polynomials.

    `level` and `upright` are paths that should be so, each of (n, 2) points. Lengths stay about as
    they are.
    """

    def __init__(self, level: Sequence[Array], upright: Sequence[Array] = ()) -> None:
        chords = np.array([path[-1] - path[0] for path in level]) @ (1, 1j)
        slope = weighted_median(np.angle(chords), abs(chords))
        places = np.concatenate([*level, *upright]) @ (1, 1j)
        self._middle = places.mean()
        self._unit = cmath.rect(abs(places - self._middle).max() + 1, slope)
        self._down = _fitted([self._turned(path) for path in level])
        self._across = _fitted([self._turned(path)[:, ::-1] for path in upright])

    def straight(self, points: Array) -> Array:
        turned = self._turned(points)
        return (turned + self._bend(turned)) * abs(self._unit)

    def on_page(self, straight: Array) -> Array:
        """Undo `straight`, by iteration."""
        wanted = turned = straight / abs(self._unit)
        for _ in range(6):
            turned = wanted - self._bend(turned)
        return (turned @ (1, 1j) * self._unit + self._middle).view(float).reshape(-1, 2)

    def _turned(self, points: Array) -> Array:
        return ((points @ (1, 1j) - self._middle) / self._unit).view(float).reshape(-1, 2)

    def _bend(self, turned: Array) -> Array:
        inside = turned.clip(-1.2, 1.2)
        return np.column_stack(
            [_terms(inside[:, ::-1]) @ self._across, _terms(inside) @ self._down]
        )


def _terms(points: Array) -> Array:
    x, y = points.T
    return np.column_stack([x, x * y, x * x, x * x * y, x * x * x, x * y * y])


def _fitted(paths: Sequence[Array]) -> Array:
    """Fit the weights of the terms that, added to y, make it most nearly constant on each path."""
    weights = np.zeros(6)
    if not paths:
        return weights
    points = np.concatenate(paths)
    counts = np.array([*map(len, paths)])
    columns = np.column_stack([_terms(points), points[:, 1]])
    means = np.add.reduceat(columns, np.cumsum(counts) - counts) / counts[:, None]
    columns -= np.repeat(means, counts, axis=0)
    terms, y = columns[:, :-1], columns[:, -1]
    for _ in range(3):
        trusted = terms.T / np.maximum(abs(y + terms @ weights) / _OUTLIER, 1)
        weights = -np.linalg.solve(trusted @ terms + _STIFFNESS**2 * np.eye(6), trusted @ y)
    return weights
