"""A sheet to write and draw on, which keeps the truth about what is on it.

Ink is float32, from 0 to 1. A place is a complex number, x + iy, in pixels.
"""

import cmath
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.feats.lines.text_line import TextLine
from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import Rules, Track, resampled
from hwrkit.training.layout.labels import SPREADS, Labels

_FINE = 2  # rules and drawings are drawn this much larger, so that they have no steps


class Writer(NamedTuple):
    """A hand or a typeface, with its size and the strength of its ink."""

    ink_of: Callable[[str], Array]
    own_height: float  # of the lines that `ink_of` makes
    height: float
    strength: float

    @classmethod
    def of(cls, ink_of: Callable[[str], Array], sample: str, height: float, strength: float):
        """Measure its own height on a sample, as those of real lines are."""
        line = TextLine.find((255 - 255 * np.pad(ink_of(sample), 4).clip(0, 1)).astype(np.uint8))
        return cls(ink_of, SPREADS * line.spread * line.shrinkage if line else 38, height, strength)

    def write(self, text: str) -> Array:
        ink = Image.fromarray(self.ink_of(text).astype(np.float32))
        size = np.maximum(np.multiply(ink.size, self.height / self.own_height), 1).astype(int)
        values = np.asarray(ink.resize(tuple(size), Image.Resampling.BILINEAR))
        return self.strength * np.minimum(1.2 * values / (values.max() + 1e-9), 1)


class Canvas:
    def __init__(self, width: int, height: int, rng: np.random.Generator) -> None:
        self.width, self.height = width, height
        self._rng = rng
        self._ink = np.zeros((height, width), np.float32)
        self._drawing = Image.new("L", (_FINE * width, _FINE * height))
        self._pen = ImageDraw.Draw(self._drawing)
        self._tracks: list[Track] = []
        self._solid: list[Array] = []
        self._dotted: list[Array] = []

    def put(self, ink: Array, height: float, start: complex, angle: float = 0) -> complex:
        """Lay a line of writing down, with its middle from `start` on. Returns where it ends."""
        columns = np.flatnonzero(ink.max(axis=0) > 0.3 * ink.max())
        edges = abs(np.diff(ink, axis=1)).sum(axis=1) ** 2 + 1e-9
        own_start = complex(columns[0], edges @ np.arange(len(ink)) / edges.sum() + 0.5)
        along = cmath.rect(1, angle)
        end = start + along * (columns[-1] + 1 - columns[0])
        if angle:
            picture = Image.fromarray(ink).rotate(-np.degrees(angle), Image.BILINEAR, expand=True)
            middles = complex(*ink.shape[::-1]) / 2, complex(*picture.size) / 2
            ink, own_start = np.asarray(picture), middles[1] + along * (own_start - middles[0])
        self.stamp(ink, start - own_start)
        points = resampled(as_points([start, end]), 2 * height)
        points = points[((points >= 0) & (points <= (self.width, self.height))).all(axis=1)]
        if len(points) > 1:
            self._tracks.append(Track(points, height))
        return end

    def stamp(self, ink: Array, corner: complex) -> None:
        """Lay down ink that is no text."""
        left, top = round(corner.real), round(corner.imag)
        ink = ink[max(-top, 0) :, max(-left, 0) :]
        place = self._ink[max(top, 0) :, max(left, 0) :][: len(ink), : ink.shape[1]]
        np.maximum(place, ink[: len(place), : place.shape[1]], out=place)

    def stroke(self, places: Array, strength: float, width: float) -> None:
        points = (_FINE * as_points(places)).ravel().tolist()
        self._pen.line(points, int(255 * strength), max(round(_FINE * width), 1), "curve")

    def rule(
        self, start: complex, end: complex, strength: float, width: float, wobble: float = 0
    ) -> None:
        """Draw a rule of a table. One that is drawn by hand has a `wobble`, in pixels."""
        shares = np.linspace(0, 1, int(abs(end - start) / 25) + 2)
        knots = self._rng.normal(0, wobble, (2, int(abs(end - start) / 170) + 2))
        x, y = (np.interp(shares, np.linspace(0, 1, len(each)), each) for each in knots)
        places = start + shares * (end - start) + x + 1j * y
        self.stroke(places, strength, width)
        self._solid.append(as_points(places))

    def dots(self, start: complex, end: complex, strength: float, size: float, gap: float) -> None:
        """Draw a level rule of dots that are `size` high, or of dashes if the `gap` is negative."""
        length = size if gap > 0 else 3 * size
        for x in np.arange(start.real, end.real - length, length + abs(gap)):
            box = _FINE * np.array([x, start.imag - size / 2, x + length, start.imag + size / 2])
            self._pen.rectangle([*box[:2], *np.maximum(box[2:] - 1, box[:2])], int(255 * strength))
        self._dotted.append(resampled(as_points([start, end]), 60))

    def finished(self) -> tuple[Array, Labels]:
        drawn = np.asarray(self._drawing.reduce(_FINE), np.float32) / 255
        return np.maximum(self._ink, drawn), Labels(self._tracks, Rules(self._solid, self._dotted))


def as_points(places: Array | list[complex]) -> Array:
    return np.array(places, complex).view(float).reshape(-1, 2)
