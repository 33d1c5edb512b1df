"""Where the network has seen writing, and the look that suits it."""

import cmath
import math
from typing import NamedTuple, Self

import numpy as np

from hwrkit.document.geometry import box_polygon, mapped
from hwrkit.kernels._filters import label
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import running
from hwrkit.layout.tracks import weighted_median
from hwrkit.layout.view import View
from hwrkit.models.nnet import page_scorer as index
from hwrkit.models.nnet.page_scorer import COARSE_CELL, Maps

# A look suits writing whose size and slope differ from its own by up to:
MIN_RATIO = 0.7
MAX_RATIO = 1.7
MAX_SLOPE = math.radians(30)
SLIGHT_SLOPE = math.radians(10)  # which is not worth the blur of turning the image
_MARGIN = 2.5  # heights, by which a look reaches past its writing
_MIN_SMALL_WRITING = -3.2  # its logit, since it is nearly lost in a look that is meant for larger


class Look(NamedTuple):
    """A part of the page, and the height and the angle of the lines to trace there."""

    corners: Array  # in the page's pixels
    height: float
    angle: float  # clockwise, in radians; either way along it


class Writing(NamedTuple):
    """The coarse cells that have writing, each with its place, size and axis on the page."""

    points: Array
    heights: Array
    axes: Array  # complex, at twice the angle
    areas: Array  # in square heights
    clusters: Array  # the same number for those that touch

    @classmethod
    def of(cls, view: View, maps: Maps, line_height: float, with_faint: bool = False) -> Self:
        """Gather it from the maps of a view, in which the network expects lines so high."""
        is_writing = maps.coarse[index.WRITING] > 0
        if with_faint:
            is_small = maps.coarse[index.LOG_SIZE] < math.log(MIN_RATIO)
            is_writing |= is_small & (maps.coarse[index.WRITING] > _MIN_SMALL_WRITING)
        rows, columns = np.nonzero(is_writing)
        values = maps.coarse[:, rows, columns].astype(float)
        heights = line_height * np.exp(values[index.LOG_SIZE].clip(-3, 3))
        turn = complex(*view.to_original[:2, 0])
        near = running(np.maximum, running(np.maximum, is_writing, 7, 0), 7, 1)
        return cls(
            points=mapped(view.to_original, (np.column_stack([columns, rows]) + 0.5) * COARSE_CELL),
            heights=heights * abs(turn),
            axes=(1, 1j) @ values[index.AXIS] * (turn / abs(turn)) ** 2,
            areas=(COARSE_CELL / heights) ** 2,
            clusters=label(near, joins_corners=True)[0][rows, columns],
        )

    def part(self, chosen: Array) -> Self:
        return type(self)(*(each[chosen] for each in self))

    def suited_to(self, look: Look) -> Array:
        slopes = abs(np.angle(self.axes * cmath.rect(1, -2 * look.angle))) / 2
        ratios = self.heights / look.height
        return (slopes < MAX_SLOPE) & (ratios > MIN_RATIO) & (ratios < MAX_RATIO)

    def densest_point(self, side: float) -> Array:
        """Find the middle of the writing in the fullest square of a grid with that side."""
        _, squares = np.unique((self.points // side) @ (1, 1j), return_inverse=True)
        return self.points[squares == np.bincount(squares, self.areas).argmax()].mean(axis=0)

    def look(self) -> Look:
        """Choose the look that suits most of it. A cell counts by the length of line in it."""
        lengths = self.areas * self.heights
        axis = complex(self.axes @ lengths)
        angle = cmath.phase(self.axes @ (lengths * ((self.axes * axis.conjugate()).real >= 0))) / 2
        square = round(angle / (math.pi / 2)) * math.pi / 2
        height = weighted_median(self.heights, lengths)
        margin = _MARGIN * height
        box = box_polygon(*(self.points.min(axis=0) - margin), *(self.points.max(axis=0) + margin))
        return Look(box, height, square if abs(angle - square) < SLIGHT_SLOPE else angle)
