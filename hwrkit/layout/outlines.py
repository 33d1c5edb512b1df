"""Give each track a polygon, by carving a seam through the paper above it and below it.

A seam goes around ascenders and descenders where it can, and cuts lines that touch at the thinnest
place.
"""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.document.elements import Line
from hwrkit.document.geometry import exact_polygon
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import running
from hwrkit.layout._seams import cheapest_paths
from hwrkit.layout.marks import darkness_of, marks_of
from hwrkit.layout.tracks import Track, resampled, usual_height

# In heights, from the middle of a line:
OFFSETS = np.arange(0.24, 1.25, 1 / 18)  # that a seam may have
USUAL_OFFSETS = np.array([0.66, 0.6])[:, None, None]  # above and below, where there is room
FOOT_OFFSETS = np.arange(1, 13) / 36  # among which the feet of the letters are sought
_FOOT_SPAN = 3  # of those, across which the ink thins out there
END_MARGIN = 0.25
_STEP = 1 / 9  # along it
_CELLS = 15  # at least, in a height, of the grid on which the ink is looked up
_CLEARANCE = 0.2  # that a seam keeps from the middle of another line
# Against 1 for a cell of ink:
BENDING_COST = 0.02  # of a step up or down
STRAYING_COST = 0.06  # of lying a height from the usual offset
_FORBIDDEN = 10.0
_RULE = -1  # among the numbers of the tracks


class Outliner:
    """Outlines the tracks of an evenly lit image. No outline crosses another track, or a rule."""

    def __init__(self, lit: Array, tracks: Sequence[Track], rules: Sequence[Array]) -> None:
        self._tracks = tracks
        self._cell = max(int(usual_height(tracks) / _CELLS), 1)
        marks = marks_of(darkness_of(np.asarray(Image.fromarray(lit).reduce(self._cell))))
        near = running(np.maximum, running(np.maximum, marks, 3, 0), 3, 1)
        self._ink = near // 2 + marks // 2
        owners = Image.new("I", marks.shape[::-1])
        pen = ImageDraw.Draw(owners)
        paths = [
            *((_RULE, rule) for rule in rules),
            *enumerate((each.points for each in tracks), 1),
        ]
        for number, points in paths:
            pen.line((points / self._cell).ravel().tolist(), number, 2)
        self._owners = np.asarray(owners)
        self._paths = [resampled(each.points, _STEP * each.height) @ (1, 1j) for each in tracks]
        self._baseline_offset = self._offset_of_feet(marks)

    def line(self, number: int) -> Line:
        """Make the line of the track that has this place in the list."""
        track = self._tracks[number]
        along = _one_height_along(track)
        path = self._with_margins(self._paths[number], along)
        across = 1j * along * np.array([-1, 1])[:, None, None]
        cells = self._cells(path[:, None] + across * OFFSETS)  # (sides, steps, offsets)
        owners = self._owners.take(cells)
        is_beyond = np.logical_or.accumulate((owners != 0) & (owners != number + 1), axis=2)
        first = is_beyond.argmax(axis=2)[..., None]
        room = np.where(is_beyond[..., -1:], OFFSETS[first], np.inf)
        is_at_rule = np.take_along_axis(owners, first, 2) == _RULE
        usual = np.minimum(USUAL_OFFSETS, np.where(is_at_rule, room, room / 2))
        limit = np.where(is_at_rule, room + 0.1, np.maximum(room - _CLEARANCE, room / 2))
        costs = self._ink.take(cells) / 255 + STRAYING_COST * abs(OFFSETS - usual)
        seams = cheapest_paths(costs + _FORBIDDEN * (limit < OFFSETS), BENDING_COST)
        above, below = (
            (path + side * OFFSETS[seam])[_bends(seam)]
            for side, seam in zip(across.ravel(), seams, strict=True)
        )
        middle = resampled(track.points, 3 * track.height) @ (1, 1j)
        return Line(
            polygon=exact_polygon(_points(np.append(above, below[::-1]))),
            baseline=exact_polygon(_points(middle + self._baseline_offset * 1j * along)),
            confidence=track.certainty,
        )

    def _offset_of_feet(self, marks: Array) -> float:
        """Find how far below the tracks the page's ink thins out fastest.

        That is further in print than in a hand with small letters and long loops.
        """
        profile = np.zeros(len(FOOT_OFFSETS))
        for track, path in zip(self._tracks, self._paths, strict=True):
            below = path[:, None] + 1j * _one_height_along(track) * FOOT_OFFSETS
            profile += marks.take(self._cells(below)).sum(axis=0)
        first = (profile[:-_FOOT_SPAN] - profile[_FOOT_SPAN:]).argmax()
        return float(FOOT_OFFSETS[[first, first + _FOOT_SPAN]].mean())

    def _with_margins(self, path: Array, along: complex) -> Array:
        """Lengthen a path of complex points by margins, which stop short of any rule."""
        steps = along * np.linspace(0, END_MARGIN, 5)[1:]
        before, after = (
            margin[~np.logical_or.accumulate(self._owners.take(self._cells(margin)) == _RULE)]
            for margin in (path[0] - steps, path[-1] + steps)
        )
        return np.concatenate([before[::-1], path, after])

    def _cells(self, places: Array) -> Array:
        """Find the flat indices of the cells at complex places."""
        rows, columns = self._ink.shape
        y = (places.imag / self._cell).astype(int).clip(0, rows - 1)
        return y * columns + (places.real / self._cell).astype(int).clip(0, columns - 1)


def _one_height_along(track: Track) -> complex:
    return track.chord / (track.length or 1) * track.height


def _bends(seam: Array) -> Array:
    """Mark the steps at which a seam bends, and enough others to follow the line."""
    keeps = np.arange(len(seam)) % round(2 / _STEP) == 0
    keeps[1:-1] |= np.diff(seam, 2) != 0
    keeps[-1] = True
    return keeps


def _points(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])
