"""A line of ink as an image, for the models that read images."""

from typing import NamedTuple, Self

import numpy as np

from hwrkit.feats.ink.ink_lines import InkLine, grouped
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array

_SPREAD = 6  # pixels for the mean distance of the ink from its centre line
_PEN, _MARGIN = 2.4, 12  # pixels
_FINER = 3  # it is drawn so much larger and then reduced, since Pillow draws no soft edges
_MAX_WIDTH = 30_000  # pixels


class InkDrawing(NamedTuple):
    """The normalised places are drawn, so that stray points are not.

    `to_ink` is (3, 2), and takes x, y and 1 in the image to the nearest thing in the ink.
    """

    line: InkLine
    points: Array  # (places, 2), in pixels
    to_ink: Array

    @classmethod
    def of(cls, ink: Ink) -> Self | None:
        if not (line := InkLine.find(ink)):
            return None
        places = line.places[:, :2] - line.places[:, :2].min(axis=0)
        points = _MARGIN + places * min(_SPREAD, _MAX_WIDTH / (places[:, 0].max() + 1))
        sources = ink.points[line.places[:, 3].astype(int), :2]
        return cls(line, points, np.linalg.lstsq(_with_ones(points), sources)[0])

    def image(self) -> Array:
        from PIL import Image, ImageDraw

        width, height = (self.points.max(axis=0) + _MARGIN).astype(int) * _FINER
        image = Image.new("L", (width, height), 255)
        radius = _PEN * _FINER / 2
        pen = ImageDraw.Draw(image)
        for stroke in np.split(_FINER * self.points, np.flatnonzero(self.line.places[:, 2])[1:]):
            pen.line(stroke.ravel().tolist(), 0, round(2 * radius))
            for point in stroke.tolist():
                pen.circle(point, radius - 0.5, 0)
        return np.asarray(image.reduce(_FINER))

    def in_ink(self, corners: Array) -> Array:
        return _with_ones(corners) @ self.to_ink

    def strokes_in(self, polygons: Array) -> list[tuple[int, ...]]:
        """Find the strokes that lie mostly in each of some polygons, which follow each other in the
        ink.
        """
        along = self.to_ink[0]
        middles = (polygons[:-1, 1:3].mean(axis=1) + polygons[1:, ::3].mean(axis=1)) / 2
        owners = np.searchsorted(middles @ along, self.in_ink(self.points) @ along)
        sources = self.line.places[:, 3].astype(int)
        return grouped(self.line.strokes_of(sources, owners), len(polygons))


def _with_ones(points: Array) -> Array:
    return np.concatenate([points, np.ones_like(points[..., :1])], axis=-1)
