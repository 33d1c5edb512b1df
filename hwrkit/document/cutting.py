"""Cut lines into parts, and share them out among regions."""

import cmath
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import numpy as np

from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import area_of, as_points, as_polygon, clipped, contains
from hwrkit.kernels.arrays import Array

MIN_PART = 0.12  # of a line's length, that must lie in a region for the line to be cut there
_SAMPLES = 100


def part_of(line: Line, start: float, end: float) -> Line:
    """Cut a line's place across, at two shares of the way along its baseline. It has no text."""
    baseline, polygon = (as_points(each) @ (1, 1j) for each in (line.baseline, line.polygon))
    chord = baseline[-1] - baseline[0]
    turn = cmath.rect(1, cmath.phase(chord))
    level, around = ((each - baseline[0]) / turn for each in (baseline, polygon))
    left, right = abs(chord) * start, abs(chord) * end
    x = np.array([left, *level.real[(level.real > left) & (level.real < right)], right])
    level = x + 1j * np.interp(x, np.maximum.accumulate(level.real), level.imag)
    corner = complex(left if start > 0 else around.real.min(), around.imag.min())
    size = complex(right if end < 1 else around.real.max(), around.imag.max()) - corner
    around = clipped(_points(around - corner), np.array([size.real, size.imag])) @ (1, 1j) + corner
    return Line(
        baseline=as_polygon(_points(level * turn + baseline[0])),
        polygon=as_polygon(_points(around * turn + baseline[0])),
        confidence=line.confidence,
        direction=line.direction,
    )


def shared_out(lines: Iterable[Line], page: Page) -> Page:
    """Give each text region the lines that lie in it. The others are left out.

    Where regions overlap, the smaller one gets the line.
    """
    regions = [each for each in page.walk() if takes_lines(each)]
    regions.sort(key=lambda region: -area_of(as_points(region.polygon)))
    own: dict[int, list[Line]] = {id(region): [] for region in regions}
    for line in lines:
        baseline = as_points(line.baseline)
        lift = as_points(line.polygon).mean(axis=0) - baseline.mean(axis=0)
        points = np.linspace(baseline[0], baseline[-1], 2 * _SAMPLES + 1)[1::2]
        along = baseline[-1] - baseline[0]
        points += lift - along * (lift @ along) / max(along @ along, 1e-9)  # to the line's middle
        owners = np.full(_SAMPLES, -1)
        for number, region in enumerate(regions):
            owners[contains(as_points(region.polygon), points)] = number
        runs = [(owner, [*run]) for owner, run in groupby(range(_SAMPLES), owners.__getitem__)]
        runs = [(owner, run) for owner, run in runs if len(run) >= MIN_PART * _SAMPLES]
        # A line keeps the ends that leave its region, since people draw regions tightly.
        starts = [(owner, run[0] / _SAMPLES) for owner, run in runs if owner >= 0]
        starts = [next(same) for _, same in groupby(starts, lambda start: start[0])]
        edges = [0, *(start for _, start in starts[1:]), 1]
        for (owner, _), start, end in zip(starts, edges, edges[1:], strict=False):
            own[id(regions[owner])].append(part_of(line, start, end) if starts[1:] else line)

    def filled(region: Region) -> Region:
        inner = tuple(map(filled, region.regions))
        return replace(region, lines=(*region.lines, *own.get(id(region), ())), regions=inner)

    return replace(page, regions=tuple(map(filled, page.regions)))


def takes_lines(region: Region) -> bool:
    return region.holds_text and len(region.polygon) > 2 and not region.regions


def _points(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])
