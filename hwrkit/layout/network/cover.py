"""A coarse map of where on a page lines have been traced."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import Track, resampled

_SIDE = 600  # cells


class Cover:
    """Starts empty, for a page of that width and height. Tracks and points are in its pixels."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._cell = max(*size, _SIDE) / _SIDE
        self._image = Image.new("1", [int(side / self._cell) + 1 for side in size])
        self._cells = np.asarray(self._image)

    def add(self, tracks: Iterable[Track]) -> None:
        pen = ImageDraw.Draw(self._image)
        for track in tracks:
            width = int(0.9 * track.height / self._cell) + 1
            pen.line((track.points / self._cell).ravel().tolist(), 1, width)
        self._cells = np.asarray(self._image)

    def holds(self, points: Array) -> Array:
        """Tell for each of the (n, 2) points whether it lies in a line."""
        x, y = (points / self._cell).clip(0, np.subtract(self._image.size, 1)).astype(int).T
        return self._cells[y, x]

    def share_of(self, track: Track) -> float:
        """Measure how much of a track's length lies in other lines."""
        return float(self.holds(resampled(track.points, track.height / 3)).mean())
