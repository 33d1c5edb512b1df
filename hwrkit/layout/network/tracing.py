"""Trace the lines and the rules in a network's maps. All points are in the pixels that it saw."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hwrkit.confidence.logistic import logistic
from hwrkit.kernels._filters import label
from hwrkit.kernels.arrays import Array
from hwrkit.layout.network.gaps import Neighbours
from hwrkit.layout.tracks import Rules, Track
from hwrkit.models.nnet import page_scorer as index
from hwrkit.models.nnet.page_scorer import COARSE_CELL, FINE_CELL, Maps

# Logits:
MIN_MIDDLE = -1.7
MIN_RULE = -0.4
MAX_JOINING_END = -1.2  # of the map of ends, in a gap that is to be closed
MIN_CERTAINTY = 0.62  # the mean chance along a line
# In heights:
MAX_GAP = 3.0
MAX_BRIDGED_GAP = 2.5  # which is closed whatever the map of ends says, if lines nearby cross it
MAX_STEP = 0.35  # up or down, across a gap
MIN_LENGTH = 0.2
MIN_RULE_LENGTH = 0.9
MAX_RULE_GAP = 2.5
_POINT_SPACING = 1.0
_SLOPE_REACH = 3.0  # of a piece's end, along which its slope is measured
_PIECES_AT_ONCE = 256  # which bounds the memory for their pairs, on a page of noise


class Traced(NamedTuple):
    """A line from left to right, and what the network says of its direction.

    `axis` and `direction` are the means of those maps as x + iy, and so are short where it doubts.
    """

    track: Track
    axis: complex
    direction: complex


def trace_lines(maps: Maps, line_height: float) -> list[Traced]:
    middles, ends = maps.fine[index.MIDDLE], maps.fine[index.END]
    pieces = _ridges(middles, (middles > MIN_MIDDLE) & (middles > ends))

    def has_no_end(before: Array, after: Array) -> bool:
        way = np.linspace(before[-1, :2] - (4, 0), after[0, :2] + (4, 0), 40)
        return bool(_at(ends, way, FINE_CELL).max() < MAX_JOINING_END)

    ridges = [*_joined(pieces, line_height, MAX_GAP, has_no_end)]
    bridge = Neighbours(ridges, line_height).bridge
    ridges = [*_joined(ridges, line_height, MAX_BRIDGED_GAP, bridge)]
    neighbours = Neighbours(ridges, line_height)
    lines = []
    for ridge in (part for each in ridges for part in neighbours.cut_at_gutters(each)):
        coarse = _at(maps.coarse, ridge, COARSE_CELL).mean(axis=1, dtype=float)
        height = line_height * np.exp(coarse[index.LOG_SIZE].clip(-3, 3))
        certainty = float(logistic(ridge[:, 2]).mean())
        if certainty >= MIN_CERTAINTY and len(ridge) * FINE_CELL >= MIN_LENGTH * height:
            track = Track(_thinned(ridge, height), float(height), certainty)
            lines.append(
                Traced(track, complex(*coarse[index.AXIS]), complex(*coarse[index.DIRECTION]))
            )
    return lines


def trace_rules(maps: Maps, line_height: float) -> Rules:
    def along_rows(logits: Array) -> list[Array]:
        pieces = _ridges(logits, logits > MIN_RULE)
        pieces = [each for each in pieces if len(each) * FINE_CELL > line_height / 3]
        return [
            _thinned(ridge, line_height)
            for ridge in _joined(pieces, line_height, MAX_RULE_GAP)
            if len(ridge) * FINE_CELL > MIN_RULE_LENGTH * line_height
        ]

    upright = [rule[:, ::-1] for rule in along_rows(maps.fine[index.UPRIGHT_RULE].T)]
    level, dotted = (along_rows(maps.fine[each]) for each in (index.LEVEL_RULE, index.DOTS))
    return Rules([*level, *upright], dotted)


def _ridges(logits: Array, is_allowed: Array) -> list[Array]:
    """Follow the peaks of each column from left to right.

    A ridge is (n, 3): the x, the y and the logit in each of its columns.
    """
    rows, columns = np.divmod(np.flatnonzero(is_allowed), logits.shape[1])
    around = logits[(rows + np.arange(-2, 3)[:, None]).clip(0, len(logits) - 1), columns]
    above, here, below = around[:-2] + 2 * around[1:-1] + around[2:]
    is_peak = (here >= above) & (here > below)
    if not is_peak.any():
        return []
    shifts = (below - above)[is_peak] / (2 * (2 * here - above - below)[is_peak])
    rows, columns, values = rows[is_peak], columns[is_peak], around[2, is_peak]
    peaks = np.zeros(logits.shape, bool)
    peaks[rows, columns] = True
    numbers = label(peaks, joins_corners=True)[0][rows, columns]
    # Where a ridge forks, the higher peak of a column counts.
    order = np.lexsort((-values, columns, numbers))
    is_new = np.diff(numbers[order], prepend=0) | np.diff(columns[order], prepend=-1)
    order = order[is_new != 0]
    points = np.column_stack(
        [(columns + 0.5) * FINE_CELL, (rows + 0.5 + shifts) * FINE_CELL, values]
    )
    return np.split(points[order], np.flatnonzero(np.diff(numbers[order])) + 1)


def _joined(
    pieces: Sequence[Array],
    height: float,
    max_gap: float,
    may_join: Callable[[Array, Array], bool] = lambda before, after: True,
) -> Iterator[Array]:
    """Join each piece to the one that continues it best, the nearest pairs first."""
    pieces = sorted(pieces, key=lambda piece: piece[0, 0])
    if not pieces:
        return
    reach = int(_SLOPE_REACH * height / FINE_CELL)
    corners = [
        each.take([0, reach, len(each) - 1 - reach, len(each)], 0, mode="clip") for each in pieces
    ]
    starts, after_starts, before_ends, ends = np.stack(corners, axis=1)[..., :2] / height
    firsts, lasts = np.searchsorted(starts[:, 0], ends[:, 0] + [[-0.6], [max_gap]])
    firsts = np.maximum(firsts, np.arange(len(pieces)) + 1)
    pairs: list[tuple[float, int, int]] = []
    for block in np.array_split(np.arange(len(pieces)), len(pieces) // _PIECES_AT_ONCE + 1):
        counts = np.maximum(lasts - firsts, 0)[block]
        ones = np.repeat(block, counts)
        others = firsts[ones] + np.arange(len(ones)) - np.repeat(counts.cumsum() - counts, counts)
        gaps, rises = (starts[others] - ends[ones]).T
        runs = (ends - before_ends)[ones] + (after_starts - starts)[others]
        steps = abs(rises - gaps * runs[:, 1] / (runs[:, 0] + 1))
        fits = (steps < MAX_STEP + 0.04 * gaps) & (ends[others, 0] > ends[ones, 0])
        pairs += zip(
            *(each[fits].tolist() for each in (gaps + 4 * steps, ones, others)), strict=True
        )
    following: dict[int, int] = {}
    taken: set[int] = set()
    for _, one, other in sorted(pairs):
        if one not in following and other not in taken and may_join(pieces[one], pieces[other]):
            following[one] = other
            taken.add(other)
    for number in sorted(set(range(len(pieces))) - taken):
        ridge = pieces[number]
        while number in following:
            piece = pieces[number := following[number]]
            ridge = np.vstack([ridge, piece[piece[:, 0] > ridge[-1, 0]]])
        yield ridge


def _thinned(ridge: Array, height: float) -> Array:
    """Smooth a ridge, and keep its ends and a few points between."""
    left, right = ridge[0, 0] - FINE_CELL / 2, ridge[-1, 0] + FINE_CELL / 2
    x = np.linspace(left, right, int((right - left) / (_POINT_SPACING * height)) + 2)
    around = x[:, None] + height * np.linspace(-0.3, 0.3, 5)
    return np.column_stack([x, np.interp(around, ridge[:, 0], ridge[:, 1]).mean(axis=1)])


def _at(values: Array, points: Array, cell: int) -> Array:
    """Look up the cells of (..., rows, columns) that hold some points."""
    x, y = (points[:, :2] // cell).astype(int).T
    return values[..., y.clip(0, values.shape[-2] - 1), x.clip(0, values.shape[-1] - 1)]
