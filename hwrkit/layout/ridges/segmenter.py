"""The segmenter `ridges`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import as_points, exact_polygon
from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile
from hwrkit.layout.marks import (
    MIN_CONTRAST,
    darkness_of,
    marks_of,
    ridge_scale,
    skew_of,
    without_rules,
)
from hwrkit.layout.ridges.columns import into_blocks
from hwrkit.layout.ridges.outlines import outline
from hwrkit.layout.ridges.tracing import parted, trace_ridges
from hwrkit.layout.segmenter import Segmentation
from hwrkit.layout.sheet import find_sheet
from hwrkit.layout.view import View
from hwrkit.text.direction import Direction

WORKING_SIDE = 1900  # pixels
_SMALL_SCALE = 5.5  # pixels; smaller writing is worked on at a higher resolution, if there is one
_MIN_SIDEWAYS_RATIO = 1.15  # by which upright ridges must beat level ones, to turn the page
_MIN_CLEAR_RATIO = 1.8  # by which either must beat the other, to leave no doubt
_RULE = 8  # scales; no stroke of the pen is level or upright for so long
_SQUARE = 15  # scales; upright rules that are closer than this belong to squared paper
_MAX_PIECES = 3000  # beyond which the marks are no writing
# A line with fewer letters may be a blot or the paper's edge, and needs that much confidence.
MIN_SAFE_LETTERS = 4
MIN_SHORT_LINE_CONFIDENCE = 0.15


class RidgeSegmenter:
    """A `Segmenter` for pages that have one direction and about one size of writing."""

    def segment(self, image: Array, rotate: int | None = None) -> Segmentation:
        return self._at_size(image, WORKING_SIDE, rotate)

    def _at_size(self, image: Array, side: int, rotate: int | None) -> Segmentation:
        view = find_sheet(image, side)
        if rotate:
            view = view.levelled(-math.radians(rotate))
        view = view.levelled(skew_of(marks_of(darkness_of(view.image))))
        # The size of the writing is not known yet, so this takes away only the longest rules.
        rule_length = max(max(view.size) // 16, min(view.size) // 8, 60)
        marks = marks_of(without_rules(darkness_of(view.image), rule_length))
        scale, level_strength = ridge_scale(marks)
        upright_scale, upright_strength = ridge_scale(marks.T)
        if rotate is None and upright_strength > _MIN_SIDEWAYS_RATIO * level_strength:
            view = view.levelled(math.pi / 2)
            scale = upright_scale
        if scale < _SMALL_SCALE and side == WORKING_SIDE and max(image.shape) > 1.5 * side:
            return self._at_size(image, 2 * side, rotate)
        weaker, stronger = sorted([level_strength, upright_strength])
        view, marks = _without_paper_lines(view, scale)
        return _Ridges.trace(view, marks, scale, stronger > _MIN_CLEAR_RATIO * weaker)


@dataclass(frozen=True)
class _Ridges(Segmentation):
    """A page whose lines are level, though perhaps upside down."""

    marks: Array
    scale: float  # see `ridge_map`
    is_clearly_level: bool  # and surely not on its side

    @classmethod
    def trace(cls, view: View, marks: Array, scale: float, is_clearly_level: bool) -> Self:
        width, height = view.size
        page = Page(width=width, height=height, regions=_regions(marks, scale))
        return cls(view, page, marks, scale, is_clearly_level)

    def from_the_right(self) -> Self:
        regions = _regions(self.marks, self.scale, "rtl")
        return replace(self, page=replace(self.page, regions=regions))

    def other_orientations(self) -> Iterator[Segmentation]:
        for quarters in (2,) if self.is_clearly_level else (2, 1, 3):
            view = self.view.levelled(quarters * math.pi / 2)
            marks = np.ascontiguousarray(np.rot90(self.marks, quarters))
            scale = ridge_scale(marks)[0] if quarters % 2 else self.scale
            yield self.trace(view, marks, scale, self.is_clearly_level)

    def are_writing(self, readings: Sequence[Line]) -> Sequence[bool]:
        """Tell a line from a drawing, whose outline cuts more strokes than it has letters.

        On a page that is mostly drawing, no short line counts.
        """
        letters = np.array([sum(map(str.isalnum, line.text)) for line in readings])
        is_drawn = np.array([*map(self._strokes_across, self.page.lines)]) > letters
        is_sure = np.array([line.confidence for line in readings]) >= MIN_SHORT_LINE_CONFIDENCE
        is_long = letters >= MIN_SAFE_LETTERS
        trusts_short_lines = is_drawn.sum() <= max((is_long & ~is_drawn).sum(), 1)
        return (~is_drawn & (is_long | (is_sure & (letters > 0) & trusts_short_lines))).tolist()

    def _strokes_across(self, line: Line) -> int:
        corners = as_points(line.polygon + line.polygon[:1]) @ (1, 1j)
        lengths = np.append(0, np.cumsum(abs(np.diff(corners))))
        points = np.interp(np.arange(lengths[-1]), lengths, corners)
        x, y = points.real.astype(int), points.imag.astype(int)
        is_inside = (x > 0) & (x < self.view.size[0]) & (y > 0) & (y < self.view.size[1])
        is_ink = self.marks[y[is_inside], x[is_inside]] > 127
        return int((is_ink[1:] > is_ink[:-1]).sum())


def _regions(marks: Array, scale: float, direction: Direction = "ltr") -> tuple[Region, ...]:
    pieces, spacing = trace_ridges(marks, scale)
    blocks = into_blocks(pieces, spacing, direction) if len(pieces) <= _MAX_PIECES else []
    if not blocks:
        return ()
    step = -1 if direction == "rtl" else 1
    blocks = [
        [part for line in block for part in [*parted(line, marks, spacing)][::step]]
        for block in blocks
    ]
    shapes = outline([ridge for block in blocks for ridge in block], marks, spacing)
    lines = (
        Line(polygon=exact_polygon(polygon), baseline=exact_polygon(baseline))
        for polygon, baseline in shapes
    )
    return tuple(
        Region(id=f"block{number}", lines=tuple(islice(lines, len(block))))
        for number, block in enumerate(blocks, 1)
    )


def _without_paper_lines(view: View, scale: float) -> tuple[View, Array]:
    """Remove the upright rules from the view, and all rules from its marks.

    A model passes over the rule that a line stands on better than it can be taken away. On
    squared paper, where the rules cross the letters, the level ones go too.
    """
    darkness = darkness_of(view.image)
    length = int(_RULE * scale)
    kept = without_rules(darkness, length, "y")
    rest = without_rules(kept, length, "x")
    crossings = np.diff((darkness - kept)[::8] > MIN_CONTRAST / 2, axis=1).sum(axis=1) / 2
    if quantile(crossings, 0.5) > view.size[0] / (_SQUARE * scale):
        kept = rest
    image = view.image.copy()
    ruled = kept < darkness
    image[ruled] = np.minimum(image[ruled] + (darkness - kept)[ruled].astype(int) + 3, PAPER)
    return view._replace(image=image), marks_of(rest)
