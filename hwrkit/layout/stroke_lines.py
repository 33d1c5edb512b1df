"""Group the strokes of a page of ink into lines.

Strokes that follow each other along a row form a run. Runs then join the line that they lie on,
longest first, so a dot or a word that was added later finds its line. Lengths are in *sizes*: the
usual height of a stroke.
"""

from bisect import bisect, insort
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hwrkit.kernels.arrays import Array

T = TypeVar("T")

_MAX_JUMP_BACK = 3.0  # of the pen, within a run
_MAX_JUMP_AHEAD = 12.0
_STEP = 1.1  # up or down from the run's last strokes
_SAME_LINE = 0.9  # between the middles of two runs
_MARK = 1.6  # of path; a shorter run is a dot, a bar or a stray tap, and takes the nearest line
_MAX_RISE = 2.0  # from a line's end to where it goes on, as one that slopes does
_STRAY_STROKES = 2  # such as a long descender, which make no line of their own inside another
_NEAR_STROKES = 6  # which tell how high a line is at some x
_NEAR_LINES = 5  # that a run is compared with


def group_strokes(strokes: list[Array]) -> list[list[int]]:
    """List the numbers of each line's strokes, with the lines from the top down."""
    # Quartiles, since a recorder may put single points anywhere.
    low, middle, high = np.stack([np.percentile(each, (25, 50, 75), 0) for each in strokes], 1)
    lengths = np.array([_length(stroke) for stroke in strokes])
    heights = 1.8 * (high - low)[lengths > np.median(lengths) / 2, 1]
    size = max(np.percentile(heights, 75) if len(heights) else 0, np.median(lengths) / 8) or 1
    x, y = middle.T / size
    weights = np.minimum(lengths / size, 6) + 1e-3
    lines: list[list[int]] = []  # from the top down, each with its strokes from the left
    levels: list[float] = []  # the y at which each began
    across = x.tolist().__getitem__

    def height_of(line: list[int], at: float) -> tuple[float, float]:
        """Find a line's y at some x, and how far along its nearest stroke is."""
        near = [line[place] for place in _nearest(line, at, _NEAR_STROKES, across)]
        return y[near] @ weights[near] / weights[near].sum(), abs(x[near[0]] - at)

    def distance(run: list[int], line: list[int]) -> float:
        some = run[:: len(run) // 8 + 1]
        heights, gaps = np.array([height_of(line, x[index]) for index in some]).T
        # Where the line has no ink, its height is only a guess.
        trust = weights[some] / (1 + gaps) ** 2
        apart = (y[some] - heights) @ trust / trust.sum()
        return abs(apart) + 0.2 * max(gaps.min() - _MAX_JUMP_AHEAD, 0)

    runs = _runs(x, y, weights, low[:, 0] / size, high[:, 0] / size)
    for run in sorted(runs, key=lambda run: -weights[run].sum()):
        nearest = [lines[place] for place in _nearest(levels, y[run[0]], _NEAR_LINES, float)]
        distances = [distance(run, line) for line in nearest]
        # A short run may be all ascenders, so its middle tells less.
        reach = _SAME_LINE + 2 / weights[run].sum()
        if nearest and (min(distances) < reach or weights[run].sum() < _MARK):
            line = nearest[int(np.argmin(distances))]
        else:
            place = bisect(levels, y[run[0]])
            levels.insert(place, y[run[0]])
            lines.insert(place, line := [])
        for index in run:
            insort(line, index, key=across)

    def goes_on(line: list[int], later: list[int]) -> bool:
        """Tell whether a line that was begun later is the end of another, or a stray part of it."""
        at = x[later[0]]
        height, gap = height_of(line, at)
        is_end = at > x[line[-1]] - _MAX_JUMP_BACK
        is_part = min(len(line), len(later)) <= _STRAY_STROKES and min(later) <= max(line) + 1
        is_near = abs(height_of(later, at)[0] - height) < _MAX_RISE and gap < _MAX_JUMP_AHEAD
        return bool(is_near and (is_end or is_part) and len(line) + len(later) > _NEAR_STROKES)

    whole: list[list[int]] = []
    for line in sorted(lines, key=min):
        if whole and goes_on(whole[-1], line):
            whole[-1] = sorted(whole[-1] + line, key=across)
        else:
            whole.append(line)
    centre = np.median(x)
    return [sorted(line) for line in sorted(whole, key=lambda line: height_of(line, centre)[0])]


def _nearest(items: Sequence[T], to: float, count: int, key: Callable[[T], float]) -> list[int]:
    """Find the places of the items whose keys are nearest to a value, in a list sorted by them."""
    place = bisect(items, to, key=key)
    around = range(max(place - count, 0), min(place + count, len(items)))
    return sorted(around, key=lambda each: abs(key(items[each]) - to))[:count]


def _length(stroke: Array) -> float:
    steps = np.hypot(*np.diff(stroke, axis=0).T)
    return float(np.minimum(steps, 6 * steps.mean()).sum()) if len(steps) else 0.0


def _runs(x: Array, y: Array, weights: Array, left: Array, right: Array) -> list[list[int]]:
    runs = [[0]]
    for before, index in pairwise(range(len(x))):
        last = runs[-1][-_NEAR_STROKES:]
        is_level = abs(y[index] - np.average(y[last], weights=weights[last])) < _STEP
        is_near = (
            x[index] > left[before] - _MAX_JUMP_BACK
            and left[index] < right[before] + _MAX_JUMP_AHEAD
        )
        if is_level and is_near:
            runs[-1].append(index)
        else:
            runs.append([index])
    return runs
