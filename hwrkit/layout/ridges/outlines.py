"""Give each ridge a baseline, and a polygon between two seams that its neighbours' spacing sets."""

import numpy as np
from PIL import Image

from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import box_mean, gaussian
from hwrkit.layout._seams import cheapest_paths
from hwrkit.layout.ridges.tracing import Ridge

_STEPS = 28  # of the seams' grid, in a spacing
# In spacings from the middle of a line:
_MIN_SEAM_DISTANCE = 0.14
_USUAL_SEAM_DISTANCES = 0.52, 0.48  # above and below
_MAX_SEAM_DISTANCE = 1.05
_END_MARGIN = 0.2
# Against 1 for a cell of ink:
_BENDING_COST = 0.012  # of a step up or down
_STRAYING_COST = 0.05  # of lying a spacing from the usual distance
_FORBIDDEN = 10.0


def outline(lines: list[Ridge], marks: Array, spacing: float) -> list[tuple[Array, Array]]:
    """Make the polygon and the baseline of each line."""
    cell = max(spacing / _STEPS, 1)
    size = [max(round(side / cell), 1) for side in marks.shape[::-1]]
    ink = np.asarray(Image.fromarray(marks).resize(size, Image.Resampling.BOX), np.float32) / 255
    ink = box_mean(ink, 3) + ink / 2
    offsets = np.arange(_MIN_SEAM_DISTANCE * spacing, _MAX_SEAM_DISTANCE * spacing, cell)
    margin = _END_MARGIN * spacing
    shapes = []
    for line in lines:
        x = np.arange(line.left - margin, line.right + margin, cell).clip(0, marks.shape[1] - 1)
        costs = np.zeros((2, len(x), len(offsets)), np.float32)
        middle = line.at(x.astype(int))
        for side, sign in enumerate((-1, 1)):
            room = _room(line, lines, x.astype(int), sign, spacing)[:, None]
            usual = _USUAL_SEAM_DISTANCES[side] * np.minimum(room, 1.2 * spacing)
            costs[side] = (
                _sampled(ink, x / cell, (middle[:, None] + sign * offsets) / cell)
                + _STRAYING_COST * abs(offsets - usual) / spacing
                + _FORBIDDEN * (offsets > np.maximum(room - _MIN_SEAM_DISTANCE * spacing, room / 2))
            )
        above, below = offsets[cheapest_paths(costs, _BENDING_COST)]
        top, bottom = _thinned(x, middle, -above), _thinned(x, middle, below)
        shapes.append((np.vstack([top, bottom[::-1]]), _baseline(line, marks, spacing)))
    return shapes


def _room(line: Ridge, lines: list[Ridge], x: Array, sign: int, spacing: float) -> Array:
    """Measure the distance to the middle of the next line on one side, at each x."""
    room = np.full(len(x), np.inf)
    middle = line.at(x)
    for other in lines:
        if other is not line and abs(other.height - line.height) < 4 * spacing:
            distance = sign * (other.at(x) - middle)
            is_beside = (distance > spacing / 5) & (other.left <= x) & (x < other.right)
            np.minimum(room, distance, out=room, where=is_beside)
    return room


def _sampled(image: Array, x: Array, y: Array) -> Array:
    """Look up the image's values at some points.

    `x` is (n,), and `y` (n, m). Above and below the image is paper.
    """
    rows = np.floor(y).astype(int)
    inside = rows.clip(0, len(image) - 1)
    return image[inside, x.astype(int).clip(0, image.shape[1] - 1)[:, None]] * (rows == inside)


def _thinned(x: Array, middle: Array, offsets: Array) -> Array:
    """Keep the points of a seam at which it bends, and enough others to follow the line."""
    keeps = np.arange(len(x)) % _STEPS == 0
    keeps[1:-1] |= abs(np.diff(offsets, 2)) > 1e-6
    keeps[-1] = True
    return np.column_stack([x, middle + offsets])[keeps]


def _baseline(line: Ridge, marks: Array, spacing: float) -> Array:
    """Place the baseline below the middle, where the ink thins out fastest."""
    x = np.arange(line.left, line.right)
    offsets = np.arange(int(0.4 * spacing) + 2)
    profile = _sampled(marks, x, line.y[:, None] + offsets).mean(axis=0)
    drop = gaussian(profile, spacing / 30, mode="edge", order=1).argmin()
    places = np.linspace(0, len(x) - 1, int(len(x) / spacing / 2) + 2).astype(int)
    return np.column_stack([x[places], line.y[places] + drop])
