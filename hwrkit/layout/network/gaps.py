"""Let the lines nearby tell a wide space from a gutter, where the network's maps do not.

A ridge is (n, 3), as in tracing.py, and `height` is that of a line, in the same pixels.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hwrkit.kernels.arrays import Array

# In heights:
BRIDGE_REACH = 2.5  # up and down
OVERHANG = 1.0  # of a line that crosses a gap, on each side of it
GUTTER_REACH = 8.0  # up and down
MAX_GUTTER = 3.0  # its width
MIN_CUT_LINE = 20.0  # a shorter one may be a register's cell, whose words line up by chance
MIN_PART = 2.0  # of a line, on each side of a gutter
MIN_GUTTER_LINES = 2  # that start at it, and as many that end there


class Neighbours:
    """The ridges of one look."""

    def __init__(self, ridges: Sequence[Array], height: float) -> None:
        self._height = height
        self._starts, self._ends = (
            np.array([each[side, :2] for each in ridges]).reshape(-1, 2) / height
            for side in (0, -1)
        )

    def bridge(self, before: Array, after: Array) -> bool:
        """Tell a wide space in a paragraph, which unlike a gutter the lines nearby cross."""
        (left, y), right = before[-1, :2] / self._height, after[0, 0] / self._height
        starts, ends = self._starts[:, 0], self._ends[:, 0]
        rises = abs(self._drops(left, y))
        is_near = (rises > 0.5) & (rises < BRIDGE_REACH)
        crosses = (starts < left - OVERHANG) & (ends > right + OVERHANG)
        stops = (abs(ends - left) < OVERHANG) | (abs(starts - right) < OVERHANG)
        return bool((crosses & is_near).sum() > (stops & is_near & ~crosses).sum())

    def cut_at_gutters(self, ridge: Array) -> Iterator[Array]:
        """Part a ridge where the lines above and below it stop, and others start."""
        x, y = ridge[:, :2].T / self._height
        if x[-1] - x[0] < MIN_CUT_LINE:
            yield ridge
            return
        starts = self._starts
        is_inside = (starts[:, 0] > x[0] + MIN_PART) & (starts[:, 0] < x[-1] - MIN_PART)
        is_near = abs(starts[:, 1] - np.interp(starts[:, 0], x, y)) < GUTTER_REACH / 2
        for place in np.sort(starts[is_inside & is_near, 0]).tolist():
            if self._has_gutter(place, np.interp(place, x, y)):
                first, end = np.searchsorted(x, (place - 1.5 * OVERHANG, place + OVERHANG / 2))
                weakest = first + ridge[first : end + 1, 2].argmin()
                yield ridge[:weakest]
                yield from self.cut_at_gutters(ridge[weakest + 1 :])
                return
        yield ridge

    def _has_gutter(self, x: float, y: float) -> bool:
        """Tell whether a gutter ends at x, and runs past y on both sides."""
        starts, ends = self._starts[:, 0], self._ends[:, 0]
        drops = self._drops(x, y)
        is_near = (abs(drops) > 0.4) & (abs(drops) < GUTTER_REACH)
        is_long = ends - starts > MIN_PART
        opens = is_near & is_long & (abs(starts - x) < OVERHANG)
        closes = is_near & is_long & (ends > x - MAX_GUTTER) & (ends < x + OVERHANG / 2)
        crosses = is_near & (starts < x - OVERHANG) & (ends > x + OVERHANG)
        is_around = drops[opens].min(initial=0) < 0 < drops[opens].max(initial=0)
        parted = min(opens.sum(), closes.sum())
        return bool(is_around and parted >= max(MIN_GUTTER_LINES, crosses.sum()))

    def _drops(self, x: float, y: float) -> Array:
        """Measure how far each ridge lies below a point, where it comes nearest to its x."""
        starts, ends = self._starts, self._ends
        along = ((x - starts[:, 0]) / (ends[:, 0] - starts[:, 0] + 1 / self._height)).clip(0, 1)
        return starts[:, 1] + along * (ends[:, 1] - starts[:, 1]) - y
