"""Give each line a polygon, by carving a seam through the paper above it and below it.

A seam (Avidan and Shamir 2007) is the cheapest path along the line. It goes around ascenders and
descenders where it can, and cuts lines that touch at the thinnest place.
"""

import numpy as np
from PIL import Image

from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import box_mean, gaussian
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
    columns = [
        np.arange(line.left - margin, line.right + margin, cell).clip(0, marks.shape[1] - 1)
        for line in lines
    ]
    costs = np.zeros((max(map(len, columns)), len(lines), 2, len(offsets)), np.float32)
    for number, (line, x) in enumerate(zip(lines, columns, strict=True)):
        middle = line.at(x.astype(int))
        for side, sign in enumerate((-1, 1)):
            room = _room(line, lines, x.astype(int), sign, spacing)[:, None]
            usual = _USUAL_SEAM_DISTANCES[side] * np.minimum(room, 1.2 * spacing)
            costs[: len(x), number, side] = (
                _sampled(ink, x / cell, (middle[:, None] + sign * offsets) / cell)
                + _STRAYING_COST * abs(offsets - usual) / spacing
                + _FORBIDDEN * (offsets > np.maximum(room - _MIN_SEAM_DISTANCE * spacing, room / 2))
            )
    seams = offsets[_cheapest_paths(costs)]
    shapes = []
    for number, (line, x) in enumerate(zip(lines, columns, strict=True)):
        middle = line.at(x.astype(int))
        above, below = seams[: len(x), number].T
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


def _cheapest_paths(costs: Array) -> Array:
    """Find the cheapest place in each column for all seams at once.

    `costs` is (columns, ..., places).
    """
    ramp = _BENDING_COST * np.arange(costs.shape[-1], dtype=np.float32)
    for column in range(1, len(costs)):
        before = costs[column - 1]
        rising = np.minimum.accumulate(before - ramp, axis=-1) + ramp
        falling = np.minimum.accumulate((before + ramp)[..., ::-1], axis=-1)[..., ::-1] - ramp
        costs[column] += np.minimum(rising, falling)
    places = np.empty(costs.shape[:-1], int)
    places[-1] = costs[-1].argmin(axis=-1)
    for column in range(len(costs) - 2, -1, -1):
        bending = abs(ramp - ramp[places[column + 1], None])
        places[column] = (costs[column] + bending).argmin(axis=-1)
    return places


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
