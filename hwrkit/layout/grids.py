"""Find the grids of tables, from a page's rules and the places of its lines.

Everything here is straightened, and in units of the usual line's height. A *span* is a row of
(place, start, end): for a line or a level rule its y and its two x, and for an upright rule its x
and its two y.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from hwrkit.document.elements import Cell
from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import median

TOUCHING = 0.7  # rules that come so close meet, and parallel ones are one edge
SAME_ROW = 0.55  # between the lines of one row
MIN_OPEN_SIDE = 1.3  # by which rules must go on past the last one across, to make one more cell
MAX_OVERHANG = 0.3  # of a line that keeps to its column
MIN_REGISTER_RULE = 4.0
PROSE_LENGTH = 14.0  # of the usual line in a column of running text
# Shares of a side:
MIN_WALL = 0.4  # of a cell's, that a rule must cover to part it from the next
MIN_ROW_RULE = 0.3  # of the table's width
MIN_COLUMN_RULE = 0.14  # of its height
MIN_CLEAR_RULE = 0.55  # of either; the gaps of a rule that shows less are taken for fading

# Tells whether the image has a rule near a span, which runs along that axis.
HasRule = Callable[[Array, int], bool]


class Grid(NamedTuple):
    """The edges of a table's columns and rows, and its cells row by row."""

    xs: Array
    ys: Array
    cells: list[Cell]

    def box(self, cell: Cell) -> tuple[float, float, float, float]:
        """Give a cell's left, top, right and bottom."""
        left, right = self.xs[[cell.column, cell.column + cell.column_span]]
        top, bottom = self.ys[[cell.row, cell.row + cell.row_span]]
        return left, top, right, bottom


def find_grids(
    level: Array, upright: Array, lines: Array, has_rule: HasRule = lambda span, along: False
) -> Iterator[Grid]:
    """Yield a grid for each group of rules that holds a table. The arrays are (n, 3) spans."""
    for chosen_level, chosen_upright in _groups(level, upright):
        if grid := _grid(level[chosen_level], upright[chosen_upright], lines, has_rule):
            yield grid


def _groups(level: Array, upright: Array) -> Iterator[tuple[Array, Array]]:
    """Yield masks of the rules that meet. Those of a register need only stand side by side."""

    def reaches(spans: Array, places: Array) -> Array:
        return (spans[:, 1:2] - TOUCHING < places) & (places < spans[:, 2:] + TOUCHING)

    meets = reaches(upright, level[:, 0]) & reaches(level, upright[:, 0]).T
    _, top, bottom = upright.T
    lengths = bottom - top
    shared = np.minimum.outer(bottom, bottom) - np.maximum.outer(top, top)
    is_loose = meets.sum(axis=1) < 2
    are_beside = shared > np.maximum(0.6 * np.minimum.outer(lengths, lengths), MIN_REGISTER_RULE)
    linked = (are_beside & (is_loose | is_loose[:, None])) | (meets @ meets.T)
    is_free = np.ones(len(upright), bool)
    while is_free.any():
        group = np.arange(len(upright)) == is_free.argmax()
        while (grown := group | linked[group].any(axis=0)).sum() > group.sum():
            group = grown
        is_free &= ~group
        if group.sum() > 1:
            yield meets[group].any(axis=0), group


def _grid(level: Array, upright: Array, lines: Array, has_rule: HasRule) -> Grid | None:
    top, bottom = upright[:, 1].min(), upright[:, 2].max()
    lines = lines[(lines[:, 0] > top) & (lines[:, 0] < bottom)]
    xs = _edges(upright, top, bottom, MIN_COLUMN_RULE)
    if len(xs) < 2:
        return None
    ruled_columns = len(xs)
    xs = _with_ends(xs, *_sides(xs, level, lines))
    lines = lines[(_middles(lines) > xs[0]) & (_middles(lines) < xs[-1])]
    ruled_ys = _edges(level, xs[0], xs[-1], MIN_ROW_RULE)
    ys = _with_ends(ruled_ys, top, bottom)
    unruled_ys = [y for band in pairwise(ys) for y in _row_edges(*band, xs, lines)]
    ys = np.sort([*ys, *unruled_ys])
    if min(len(xs), len(ys)) < 3:
        return None
    places = np.searchsorted(ys, lines[:, 0]) - 1, np.searchsorted(xs, _middles(lines)) - 1
    places = places[0].clip(0, len(ys) - 2), places[1]
    is_filled = np.zeros((len(ys) - 1, len(xs) - 1), bool)
    is_filled[places] = True
    is_ruled = len(ruled_ys) >= 3 and len(unruled_ys) <= len(ruled_ys)
    if is_filled.any(axis=0).sum() < 2 or not (
        is_ruled or _is_register(is_filled, places[1], lines, ruled_columns)
    ):
        return None
    side_walls = _walls(upright, xs, ys).T
    floors = _walls(level, ys, xs) | np.isin(ys[1:-1], unruled_ys)[:, None]
    _add_faint_walls(floors, ys, xs, has_rule, along=0)
    _add_faint_walls(side_walls.T, xs, ys, has_rule, along=1)
    side_walls |= _implied_walls(side_walls, is_filled, xs, lines, places[0])
    return Grid(xs, ys, list(_cells(side_walls, floors)))


def _edges(rules: Array, start: float, end: float, min_share: float) -> Array:
    """Merge the rules that lie in one line, and keep the places of those that cover enough."""
    rules = rules[np.argsort(rules[:, 0])]
    groups = np.split(rules, np.flatnonzero(np.diff(rules[:, 0]) > TOUCHING) + 1)
    return np.array(
        [
            np.average(group[:, 0], weights=group[:, 2] - group[:, 1])
            for group in groups
            if _covered(group, np.array([start, end]))[0] >= min_share
        ]
    )


def _covered(rules: Array, edges: Array) -> Array:
    """Measure the share of each interval between the edges along which some rule runs."""
    points = np.linspace(edges[:-1], edges[1:], 41)[1::2, :, None]
    return ((rules[:, 1] < points) & (points < rules[:, 2])).any(axis=2).mean(axis=0)


def _sides(xs: Array, level: Array, lines: Array) -> tuple[float, float]:
    """Find how far a table reaches: as its level rules do, or else as the lines beside it."""
    long = level[level[:, 2] - level[:, 1] > (xs[-1] - xs[0]) / 2]
    if len(long) >= 2:
        return median(long[:, 1]), median(long[:, 2])
    before, after = lines[_middles(lines) < xs[0]], lines[_middles(lines) > xs[-1]]
    left = before[:, 1].min() - MIN_OPEN_SIDE if len(before) >= 3 else xs[0]
    return left, after[:, 2].max() + MIN_OPEN_SIDE if len(after) >= 3 else xs[-1]


def _with_ends(edges: Array, start: float, end: float) -> Array:
    if not len(edges):
        return np.array([start, end])
    before = [start] if edges[0] - start > MIN_OPEN_SIDE else []
    return np.array([*before, *edges, *([end] if end - edges[-1] > MIN_OPEN_SIDE else [])])


def _row_edges(top: float, bottom: float, xs: Array, lines: Array) -> list[float]:
    """Part a band that has no rules into rows, if it holds three or more.

    A row starts with lines in several columns. A lone line goes on with the cell above it.
    """
    lines = lines[(lines[:, 0] > top) & (lines[:, 0] < bottom)]
    rows = rows_of(lines[:, 0])
    ys = np.array([lines[row, 0].mean() for row in rows])
    columns = [set(np.searchsorted(xs, _middles(lines[row])).tolist()) for row in rows]
    if sum(len(each) > 1 for each in columns) < 3:
        return []
    gaps = np.diff(ys)
    return [
        y + gap / 2
        for y, gap, (above, below) in zip(ys, gaps, pairwise(columns), strict=False)
        if gap > 0.55 * median(gaps) and (len(below) > 1 or not below <= above)
    ]


def rows_of(ys: Array) -> list[Array]:
    """Group the indices of lines into rows, from the top."""
    rows: list[list[int]] = []
    for index in np.argsort(ys).tolist():
        if rows and ys[index] - ys[rows[-1]].mean() < SAME_ROW:
            rows[-1].append(index)
        else:
            rows.append([index])
    return [*map(np.array, rows)]


def _is_register(is_filled: Array, columns: Array, lines: Array, rules: int) -> bool:
    """Tell a register from a page with a ruled margin, and from a spread of running text."""
    used = np.flatnonzero(is_filled.sum(axis=0) >= 2)
    lengths = lines[:, 2] - lines[:, 1]
    prose = sum(median(lengths[columns == column]) > PROSE_LENGTH for column in used)
    has_rows = (is_filled.sum(axis=1) >= 2).sum() >= 3
    return bool(has_rows and 2 * prose < len(used) and max(len(used), rules) >= 3)


def _walls(rules: Array, edges: Array, across: Array) -> Array:
    """Tell for each inner edge, and each interval `across` it, whether a rule parts the cells."""
    walls = []
    for edge in edges[1:-1]:
        shares = _covered(rules[abs(rules[:, 0] - edge) < TOUCHING], across)
        is_faded = np.average(shares, weights=np.diff(across)) < MIN_CLEAR_RULE
        walls.append((shares >= MIN_WALL) | is_faded)
    return np.array(walls)


def _add_faint_walls(
    walls: Array, edges: Array, across: Array, has_rule: HasRule, along: int
) -> None:
    """Seek in the image each wall that `_walls` has not found."""
    for edge, part in np.argwhere(~walls).tolist():
        walls[edge, part] = has_rule(np.append(edges[edge + 1], across[part : part + 2]), along)


def _implied_walls(walls: Array, is_filled: Array, xs: Array, lines: Array, rows: Array) -> Array:
    """Part a row without rules, such as a heading, if two of its texts keep to their columns."""
    is_crossed = np.zeros_like(walls)
    crosses = (lines[:, 1:2] + MAX_OVERHANG < xs[1:-1]) & (xs[1:-1] < lines[:, 2:] - MAX_OVERHANG)
    np.logical_or.at(is_crossed, rows, crosses)
    is_parted = is_filled[:, 1:] & is_filled[:, :-1] & ~is_crossed & ~walls
    return is_parted.any(axis=1, keepdims=True) & ~is_crossed


def _cells(side_walls: Array, floors: Array) -> Iterator[Cell]:
    """Merge the places that no wall parts into rectangles."""
    rows, columns = len(side_walls), floors.shape[1]
    is_taken = np.zeros((rows, columns), bool)
    for row, column in product(range(rows), range(columns)):
        if is_taken[row, column]:
            continue
        right, bottom = column + 1, row + 1
        while right < columns and not (side_walls[row, right - 1] or is_taken[row, right]):
            right += 1
        while bottom < rows and not (
            floors[bottom - 1, column:right].any() or side_walls[bottom, column : right - 1].any()
        ):
            bottom += 1
        is_taken[row:bottom, column:right] = True
        yield Cell(row, column, bottom - row, right - column)


def _middles(spans: Array) -> Array:
    return (spans[:, 1] + spans[:, 2]) / 2
