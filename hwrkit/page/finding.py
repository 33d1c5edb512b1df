"""Find the lines of a page."""

import math
from typing import NamedTuple, Self

import numpy as np

from hwrkit.corpora.layout import LayoutLine
from hwrkit.corpora.line_cutting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile
from hwrkit.page.columns import into_blocks
from hwrkit.page.marks import (
    MIN_CONTRAST,
    darkness_of,
    marks_of,
    ridge_scale,
    skew_of,
    without_rules,
)
from hwrkit.page.outlines import outline
from hwrkit.page.ridges import parted, trace_ridges
from hwrkit.page.sheet import find_sheet
from hwrkit.page.view import View

WORKING_SIDE = 1900  # pixels
_SMALL_SCALE = 5.5  # pixels; smaller writing is worked on at a higher resolution, if there is one
# How much stronger the ridges must be one way: to turn the page, and to leave no doubt.
_SIDEWAYS, _CLEAR = 1.15, 1.8
_RULE = 8  # scales; no stroke of the pen is level or upright for so long
_SQUARE = 15  # scales; upright rules that are closer than this belong to squared paper
_MAX_PIECES = 3000  # beyond which the marks are no writing


class Writing(NamedTuple):
    """A page whose lines are level, though perhaps upside down."""

    view: View
    marks: Array
    scale: float  # see `ridge_map`
    is_clearly_level: bool  # and surely not on its side

    @classmethod
    def find(cls, image: Array, side: int = WORKING_SIDE) -> Self:
        view = find_sheet(image, side)
        view = view.levelled(skew_of(marks_of(darkness_of(view.image))))
        darkness = darkness_of(view.image)
        # The size of the writing is not known yet, so this takes away only the longest rules.
        marks = marks_of(
            without_rules(darkness, max(max(view.size) // 16, min(view.size) // 8, 60))
        )
        (scale, strength), (other_scale, across) = ridge_scale(marks), ridge_scale(marks.T)
        if across > _SIDEWAYS * strength:
            view, scale = view.levelled(math.pi / 2), other_scale
        if scale < _SMALL_SCALE and side == WORKING_SIDE and max(image.shape) > 1.5 * side:
            return cls.find(image, 2 * side)
        is_clear = max(strength, across) > _CLEAR * min(strength, across)
        return cls(*_without_paper_lines(view, scale), scale, is_clear)

    def turned(self, quarters: int) -> Self:
        """By so many right angles, anticlockwise."""
        view = self.view.levelled(quarters * math.pi / 2)
        marks = np.ascontiguousarray(np.rot90(self.marks, quarters))
        scale = ridge_scale(marks)[0] if quarters % 2 else self.scale
        return self._replace(view=view, marks=marks, scale=scale)

    def strokes_across(self, polygon: Array) -> int:
        """How many strokes an outline cuts."""
        corners = np.vstack([polygon, polygon[:1]]) @ (1, 1j)
        lengths = np.append(0, np.cumsum(abs(np.diff(corners))))
        points = np.interp(np.arange(lengths[-1]), lengths, corners)
        x, y = points.real.astype(int), points.imag.astype(int)
        is_inside = (x > 0) & (x < self.view.size[0]) & (y > 0) & (y < self.view.size[1])
        is_ink = self.marks[y[is_inside], x[is_inside]] > 127
        return int((is_ink[1:] > is_ink[:-1]).sum())

    def lines(self) -> list[LayoutLine]:
        """In reading order, and in pixels of the view."""
        pieces, spacing = trace_ridges(self.marks, self.scale)
        blocks = into_blocks(pieces, spacing) if len(pieces) <= _MAX_PIECES else []
        blocks = [
            [part for line in block for part in parted(line, self.marks, spacing)]
            for block in blocks
        ]
        names = [f"block{number}" for number, block in enumerate(blocks, 1) for _ in block]
        ridges = [ridge for block in blocks for ridge in block]
        shapes = outline(ridges, self.marks, spacing) if ridges else []
        return [LayoutLine(*shape, block=name) for shape, name in zip(shapes, names, strict=True)]


def _without_paper_lines(view: View, scale: float) -> tuple[View, Array]:
    """The view without its upright rules, and its marks without any.

    A model passes over the rule that a line stands on better than it can be taken away. On
    squared paper, where the rules cross the letters, the level ones go too.
    """
    darkness, length = darkness_of(view.image), int(_RULE * scale)
    kept = without_rules(darkness, length, "y")
    rest = without_rules(kept, length, "x")
    crossings = np.diff((darkness - kept)[::8] > MIN_CONTRAST / 2, axis=1).sum(axis=1) / 2
    if quantile(crossings, 0.5) > view.size[0] / (_SQUARE * scale):
        kept = rest
    image = view.image.copy()
    ruled = kept < darkness
    image[ruled] = np.minimum(image[ruled] + (darkness - kept)[ruled].astype(int) + 3, PAPER)
    return view._replace(image=image), marks_of(rest)
