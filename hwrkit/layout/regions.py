"""Make the regions of a page from its tracks and rules: paragraphs, notes and tables, in order."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import compress, count, pairwise
from typing import NamedTuple

import numpy as np

from hwrkit.document.elements import Cell, Region
from hwrkit.document.geometry import Polygon, box_around, box_polygon, exact_polygon
from hwrkit.kernels.arrays import Array
from hwrkit.layout.cell_ink import CellInk
from hwrkit.layout.grids import Grid, find_grids
from hwrkit.layout.order import blocks_of, by_rows
from hwrkit.layout.outlines import Outliner
from hwrkit.layout.straightening import Straightening
from hwrkit.layout.tracks import Track, resampled, usual_height
from hwrkit.text.direction import Direction

# In heights:
MIN_CUT_PART = 0.55  # of a line, on each side of a rule, for the line to be cut there
_CUT_GAP = 0.12  # on each side of that rule
_MIN_GUIDE = 3.0  # of a line whose slope tells the page's
_MARK_CERTAINTY = 0.5


class _Plan(NamedTuple):
    """A region before its lines have outlines."""

    type: str
    tracks: Sequence[Track] = ()
    polygon: Polygon = ()
    cell: Cell | None = None
    parts: Sequence["_Plan"] = ()


class _Frame:
    """The straightened coordinates of tracks that run one way, in units of their usual height.

    Its x grows in the direction of the script, so nothing that orders them needs to know that.
    """

    def __init__(
        self, tracks: Sequence[Track], rules: Sequence[Array], quarters: int, direction: Direction
    ) -> None:
        self._signs = np.array([-1 if direction == "rtl" else 1, 1])
        self._height = usual_height(tracks)
        turn = cmath.rect(1, quarters * math.pi / 2)
        self._turn = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]]).round()
        guides = [each for each in tracks if each.length > _MIN_GUIDE * each.height] or tracks
        self.level = [rule for rule in rules if np.subtract(*abs(rule[-1] - rule[0])) > 0]
        self.upright = [rule for rule in rules if np.subtract(*abs(rule[-1] - rule[0])) <= 0]
        level = [each.points @ self._turn for each in guides]
        level += [rule if rule[0, 0] < rule[-1, 0] else rule[::-1] for rule in self.level]
        self._straightening = Straightening(level, self.upright)

    def straight(self, points: Array) -> Array:
        return self._straightening.straight(points @ self._turn) * self._signs / self._height

    def spans(self, paths: Sequence[Array], along: int = 0) -> Array:
        """Sum up paths that run along that axis as spans; see grids.py."""
        if not paths:
            return np.zeros((0, 3))
        counts = np.array([*map(len, paths)])
        firsts = np.cumsum(counts) - counts
        points = self.straight(np.concatenate(paths))
        places = np.add.reduceat(points[:, 1 - along], firsts) / counts
        ends = (each.reduceat(points[:, along], firsts) for each in (np.minimum, np.maximum))
        return np.column_stack([places, *ends])

    def on_page(self, straight: Array) -> Array:
        return self._straightening.on_page(straight * self._signs * self._height) @ self._turn.T

    def track(self, span: Array) -> Track:
        """Make a track of the usual height, of which nothing more is known."""
        y, *ends = span
        points = np.column_stack([ends[:: self._signs[0]], (y, y)])
        return Track(self.on_page(points), self._height, _MARK_CERTAINTY)

    def polygons(self, boxes: Sequence[tuple[float, float, float, float]]) -> list[Polygon]:
        """Take straight boxes back to the page, each clockwise from its top left there."""
        corners = np.array([box_polygon(*box) for box in boxes])
        if self._signs[0] < 0:
            corners = corners[:, [1, 0, 3, 2]]
        return [*map(exact_polygon, self.on_page(corners.reshape(-1, 2)).reshape(-1, 4, 2))]


def regions_of_tracks(
    lit: Array, tracks: Sequence[Track], rules: Sequence[Array], direction: Direction = "ltr"
) -> tuple[Region, ...]:
    """Arrange the tracks of an upright, evenly lit page. Those that run another way come last."""
    quarters = [round(cmath.phase(track.chord) / (math.pi / 2)) % 4 for track in tracks]
    plans: list[_Plan] = []
    for quarter in sorted(set(quarters)):
        own = [track for track, each in zip(tracks, quarters, strict=True) if each == quarter]
        arranged = _arranged(lit, own, _Frame(own, () if quarter else rules, quarter, direction))
        plans += [plan._replace(type="marginalia") if quarter else plan for plan in arranged]
    has_table = any(plan.parts for plan in plans)
    ordered = [track for plan in plans for part in (plan, *plan.parts) for track in part.tracks]
    outliner = Outliner(lit, ordered, rules if has_table else ())
    numbers = count()

    def region(plan: _Plan, name: str) -> Region:
        lines = tuple(outliner.line(next(numbers)) for _ in plan.tracks)
        cells = (region(part, f"{name}_cell{number}") for number, part in enumerate(plan.parts, 1))
        polygon = plan.polygon or box_around(line.polygon for line in lines)
        return Region(
            id=name, type=plan.type, polygon=polygon, lines=lines, regions=(*cells,), cell=plan.cell
        )

    return tuple(region(plan, f"block{number}") for number, plan in enumerate(plans, 1))


def _arranged(lit: Array, tracks: Sequence[Track], frame: _Frame) -> Iterator[_Plan]:
    """Yield the tables and the blocks of tracks that run one way. A table counts as a line."""
    spans = frame.spans([track.points for track in tracks])
    is_free = np.ones(len(tracks), bool)
    tables = []
    table_spans = []
    ink = CellInk(lit, frame.on_page)
    rules = frame.spans(frame.level), frame.spans(frame.upright, 1)
    for grid in find_grids(*rules, spans, ink.has_rule):
        y, middle = spans[:, 0], spans[:, 1:].mean(axis=1)
        is_inside = (
            (grid.ys[0] < y) & (y < grid.ys[-1]) & (grid.xs[0] < middle) & (middle < grid.xs[-1])
        )
        if len(inside := np.flatnonzero(is_inside & is_free)):
            is_free[inside] = False
            own = [tracks[n] for n in inside.tolist()]
            tables.append(_table(grid, own, spans[inside], frame, ink))
            table_spans.append((grid.ys[0], grid.xs[0], grid.xs[-1]))
    items: list[Track | _Plan] = [*compress(tracks, is_free), *tables]
    for block in blocks_of(np.vstack([spans[is_free], *table_spans])):
        run: list[Track] = []
        for item in (*(items[index] for index in block.lines), None):
            if isinstance(item, Track):
                run.append(item)
                continue
            if run:
                yield _Plan("marginalia" if block.is_note else "text", run)
            run = []
            if item:
                yield item


def _table(grid: Grid, tracks: Sequence[Track], spans: Array, frame: _Frame, ink: CellInk) -> _Plan:
    """Cut the tracks at the walls of the cells, and give each cell its own."""
    owners = np.zeros((len(grid.ys) - 1, len(grid.xs) - 1), int)
    for number, (row, column, rows, columns) in enumerate(grid.cells):
        owners[row : row + rows, column : column + columns] = number
    contents: list[list[Track]] = [[] for _ in grid.cells]
    for track, (y, left, right) in zip(tracks, spans, strict=True):
        in_row = owners[np.searchsorted(grid.ys[1:-1], y)]
        walls = grid.xs[1:-1][np.diff(in_row) != 0]
        walls = walls[(left + MIN_CUT_PART < walls) & (walls < right - MIN_CUT_PART)]
        for start, end in pairwise([left, *walls, right]):
            owner = in_row[np.searchsorted(grid.xs[1:-1], (start + end) / 2)]
            contents[owner].append(_between(track, start, end, frame) if len(walls) else track)
    whole = grid.xs[0], grid.ys[0], grid.xs[-1], grid.ys[-1]
    outline, *polygons = frame.polygons([whole, *map(grid.box, grid.cells)])
    cells = []
    for cell, own, polygon in zip(grid.cells, contents, polygons, strict=True):
        if not own and (mark := ink.lone_mark(grid.box(cell))) is not None:
            own = [frame.track(mark)]
        elif len(own) > 1:
            own = [
                own[i] for row in by_rows(frame.spans([each.points for each in own])) for i in row
            ]
        cells.append(_Plan("text", own, polygon, cell))
    return _Plan("table", polygon=outline, parts=cells)


def _between(track: Track, start: float, end: float, frame: _Frame) -> Track:
    """Take the part of a track between two straightened x."""
    points = resampled(track.points, track.height)
    x = frame.straight(points)[:, 0]
    places = np.linspace(start + _CUT_GAP, end - _CUT_GAP, int(end - start) + 2)
    step = 1 if x[0] < x[-1] else -1
    part = np.column_stack([np.interp(places, x[::step], each[::step]) for each in points.T])
    return track._replace(points=part[::step])
