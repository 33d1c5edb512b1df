"""A line of text, measured once, which can then be drawn upright at a standard size."""

import math
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from hwrkit.feats.ink.ink_drawing import InkDrawing
from hwrkit.feats.lines._line_geometry import measure, redraw
from hwrkit.feats.lines._line_ink import ink_of
from hwrkit.feats.lines.neighbours import without_neighbours
from hwrkit.kernels.arrays import Array

SPAN = 8  # columns from one knot of a mesh to the next, and of margin at each end
_WORKING_SPREAD = 6  # pixels; larger writing is shrunk to between this and twice this
_MIN_STEP = 0.35  # pixels for a column
# A row at u, from -1 to 1, lies LINEAR * u + CUBIC * u ** 3 spreads below the centre line. So the
# zone of the x-height gets more rows, and the ascenders and descenders fewer.
_LINEAR, _CUBIC = 2.7, 1.5
# In heights of the image. A cell is at least so wide, and its border lies so near to its side.
_MIN_CELL_WIDTH, _MAX_BORDER_DEPTH = 0.6, 0.25
_MAX_BORDER_SLANT = 0.1


class TextLine(NamedTuple):
    """The ink of a line, and its geometry.

    All but `shrinkage` are in pixels of `ink`. `_line_geometry.measure` defines them.

    A mesh is (knots, 2 * rows, 2): the x and y in `ink` of two points in each row of the drawn
    line, at every SPAN-th column.
    """

    ink: Array  # uint8, with paper as 0
    shrinkage: int  # pixels of the image for one of `ink`
    centre: Array
    left: float
    right: float
    spread: float
    slant: float
    pitch: float
    drawing: InkDrawing | None = None  # if the image was made from strokes

    @classmethod
    def find(cls, image: Array, erases_neighbours: bool = False) -> Self | None:
        """Analyse the image of a line, or give None if it is blank."""
        line = cls._measured(image, 1, erases_neighbours)
        if line is None or line.spread < 2 * _WORKING_SPREAD:
            return line
        from PIL import Image

        shrinkage = int(line.spread // _WORKING_SPREAD)
        smaller = np.asarray(Image.fromarray(image).reduce(shrinkage))
        # A thin stroke may not outlast shrinking.
        return cls._measured(smaller, shrinkage, erases_neighbours) or line

    @classmethod
    def _measured(cls, image: Array, shrinkage: int, erases_neighbours: bool) -> Self | None:
        ink = ink_of(np.ascontiguousarray(image))
        if erases_neighbours:
            ink = without_neighbours(ink)
        measures = measure(ink)
        return cls(ink, shrinkage, *measures) if measures else None

    @property
    def is_lone_border(self) -> bool:
        """Tell whether the only stroke is a cell's border, upright at one side of the image.

        Once the line is drawn, nothing tells such a border from a 1.
        """
        height, width = self.ink.shape
        depth = min(self.right, width - self.left)
        is_at_side = width > _MIN_CELL_WIDTH * height and depth < _MAX_BORDER_DEPTH * height
        return is_at_side and abs(self.slant) < _MAX_BORDER_SLANT

    def mesh(
        self, rows: int, density: float, rng: np.random.Generator | None = None, strength: float = 1
    ) -> Array:
        """Lay out the mesh along which the line is drawn.

        About `density` columns go from one stroke to the next. With `rng` it is distorted.
        """
        # The pitch tells the width of the letters better than their height does, unless the line
        # has hardly any strokes.
        pitch = min(max(self.pitch, 1.2 * self.spread), 6 * self.spread)
        step = max(pitch**0.85 * self.spread**0.15 / density, _MIN_STEP)
        places, offsets = _row_places(rows)
        down = self.spread * offsets
        left = self.left
        slant = self.slant
        if rng:
            wider, higher, lower, lean, lopsided = (strength * rng.uniform(-1, 1, 5)).tolist()
            step *= math.exp(0.18 * wider)
            down = down * np.exp(0.18 * higher + 0.15 * lopsided * places)
            down += 0.3 * self.spread * lower
            slant += 0.3 * lean
            left -= 4 * step * rng.random()
        knots = math.ceil((self.right - left) / step / SPAN) + 3
        across = (left + np.arange(-1, knots - 1) * SPAN * step)[:, None]
        if rng:
            local, regional = _wobbles(knots, 2 * rows, rng)
            across = across + strength * step * (0.8 * local[0] + 1.2 * regional[0])
            down = down * (1 + strength * 0.07 * regional[1])
            down += strength * self.spread * 0.12 * (local[1] + regional[2])
        middles = across[:, across.shape[1] // 2, None]
        mesh = np.empty((knots, 2 * rows, 2), np.float32)
        mesh[..., 0] = across + slant * down
        mesh[..., 1] = np.interp(middles, np.arange(len(self.centre)), self.centre) + down
        return mesh

    def draw(self, mesh: Array) -> Array:
        """Draw the line along a mesh, as float32 (columns, rows), from 0 for paper to 1 for ink."""
        return redraw(self.ink, mesh, SPAN)

    def polygons(self, mesh: Array, spans: Array) -> Array:
        """Find the corners in the image around each (first, end) of the drawn columns.

        They are (n, 4, 2), clockwise from the top left. They lean as the writing does, and stay
        inside the image.
        """
        knots = np.arange(len(mesh)) * SPAN
        corners = [
            [np.interp(spans[:, end], knots, mesh[:, row, axis]) for axis in range(2)]
            for end, row in ((0, 0), (1, 0), (1, -1), (0, -1))
        ]
        inside = (np.transpose(corners, (2, 0, 1)) + 0.5).clip(0, self.ink.shape[::-1])
        return inside * self.shrinkage


@cache
def _row_places(rows: int) -> tuple[Array, Array]:
    """Give the u of the two points in each row, and their offsets in spreads."""
    places = (np.arange(2 * rows) + 0.5) / rows - 1
    return places, _LINEAR * places + _CUBIC * places**3


@cache
def _blend(points: int) -> Array:
    """Make the (5, points) matrix that interpolates five values down a column."""
    return np.maximum(1 - abs(np.linspace(0, 4, points) - np.arange(5)[:, None]), 0)


def _wobbles(knots: int, points: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw standard normal noise for parts of letters, and for whole letters.

    The first is (2, knots, points), and the second (3, knots, 1).
    """
    noise = rng.normal(size=(3, knots + 2, 1))
    regional = (noise[:, 2:] + noise[:, 1:-1] + noise[:, :-2]) / math.sqrt(3)
    return rng.normal(size=(2, knots, 5)) @ _blend(points), regional
