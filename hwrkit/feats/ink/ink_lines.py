"""The front end for lines of ink: even steps along the pen's path, with its lifts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.ink._ink_frames import CHANNELS, describe, resample
from hwrkit.feats.ink._ink_geometry import normalise
from hwrkit.feats.layouts import LineFrames
from hwrkit.feats.line_front_end import LineFrontEnd
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array
from hwrkit.text.words import split_words

MAX_LINE_POINTS = 200_000
_CLEARLY_WIDER = 1.25  # than any other gap, which those between words must be to cut there


class InkLine(NamedTuple):
    ink: Ink
    places: Array  # see `normalise`

    @classmethod
    def find(cls, ink: Ink) -> "InkLine | None":
        """Analyse a line of ink, or give None if it has no extent."""
        places = normalise(ink.points)
        return None if places is None else cls(ink, places)

    def strokes_of(self, sources: Array, spans: Array) -> Array:
        """Find each stroke's span, or -1, from the span in which each of some points lies."""
        numbers = np.cumsum(self.ink.points[:, 2], dtype=int) - 1
        votes = numbers[sources] * (count := spans.max(initial=0) + 1) + spans
        pairs, tallies = np.unique(votes, return_counts=True)
        pairs = pairs[np.argsort(tallies, kind="stable")]
        winners = np.full(numbers[-1] + 1, -1)
        winners[pairs // count] = pairs % count  # the last, with the most votes, stays
        return winners


class NormalisedInk(NamedTuple):
    """A `NormalisedLine`. `sources` has the number of the ink's point for each column."""

    columns: Array
    line: InkLine | None = None
    sources: Array = np.zeros(1, int)

    @property
    def has_ink(self) -> Array:
        return self.columns[:, 0] > 0

    def polygons(self, spans: Array) -> Array:
        assert self.line
        points = self.line.ink.points[self.sources, :2]
        bounds = spans.astype(int).clip(0, len(points) - 1).ravel()
        low, high = (f.reduceat(points, bounds)[::2] for f in (np.minimum, np.maximum))
        last = points[np.ceil(spans[:, 1]).astype(int).clip(1, len(points)) - 1]
        box = np.hstack([np.minimum(low, last), np.maximum(high, last)])
        return box[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]

    def strokes(self, spans: Array) -> list[tuple[int, ...]]:
        assert self.line
        inked = np.flatnonzero(self.has_ink)
        owners = np.searchsorted(spans[1:, 0], inked + 0.5)
        return grouped(self.line.strokes_of(self.sources[inked], owners), len(spans))


def grouped(owners: Array, count: int) -> list[tuple[int, ...]]:
    """List the indices that each owner has, from 0 to `count`."""
    groups: list[list[int]] = [[] for _ in range(count + 1)]
    for index, owner in enumerate(owners.tolist()):
        groups[owner].append(index)
    return [*map(tuple, groups[:count])]


@dataclass(frozen=True)
class InkPath(LineFrontEnd):
    """The front end `ink_path`. `step` is in mean distances of the ink from its centre line."""

    step: Annotated[float, Between(0.1, 3)] = 0.7

    follows_pen = True

    @property
    def layout(self) -> LineFrames:
        return LineFrames(1, CHANNELS)

    def check(self, sample: Sample) -> None:
        if not isinstance(sample, Ink):
            raise HwrkitError(
                "the model follows the pen, and an image has no strokes. Give it ink, or use a "
                "model that reads images."
            )
        check_ink_line(sample)

    def analyse(self, sample: Sample) -> InkLine | None:
        self.check(sample)
        assert isinstance(sample, Ink)
        return InkLine.find(sample)

    def normalise(
        self, line: InkLine | None, rng: np.random.Generator | None = None, strength: float = 1
    ) -> NormalisedInk:
        if line is None:
            return NormalisedInk(np.zeros((1, CHANNELS), np.float32))
        rows = resample(_distorted(line.places, rng, strength) if rng else line.places, self.step)
        return NormalisedInk(describe(rows, self.step), line, rows[:, 3].astype(int))

    def excerpts(
        self, sample: Sample, text: str, rng: np.random.Generator
    ) -> Iterator[tuple[Sample, str]]:
        """Cut out a word if the gaps leave no doubt, and a letter of it if each stands apart."""
        assert isinstance(sample, Ink)
        strokes = sample.strokes
        for pieces, margin in ((split_words(text), _CLEARLY_WIDER), (None, np.inf)):
            pieces = pieces or list(text)
            if len(pieces) < 2 or not (parts := _cut_at_gaps(strokes, len(pieces), margin)):
                return
            chosen = int(rng.integers(len(pieces)))
            strokes = parts[chosen]
            text = pieces[chosen]
            if any(character.isalnum() for character in text):
                yield Ink(strokes), text


def check_ink_line(ink: Ink) -> None:
    if len(ink.points) > MAX_LINE_POINTS:
        raise HwrkitError(
            f"a line has {len(ink.points):,} points, and the limit is {MAX_LINE_POINTS:,}. "
            "Cut it in two."
        )


def _cut_at_gaps(strokes: list[Array], count: int, margin: float) -> list[list[Array]] | None:
    """Cut strokes into `count` parts at the widest gaps, if those are wider than all others by
    `margin`.
    """
    lefts, rights = np.array([(stroke[:, 0].min(), stroke[:, 0].max()) for stroke in strokes]).T
    order = np.argsort(lefts)
    gaps = lefts[order][1:] - np.maximum.accumulate(rights[order])[:-1]
    widths = np.append(np.sort(gaps[gaps > 0])[::-1], 0)
    if len(widths) < count or widths[count - 2] / margin < widths[count - 1]:
        return None
    parts = np.split(order, np.flatnonzero(gaps >= widths[count - 2]) + 1)
    return [[strokes[index] for index in sorted(part)] for part in parts]


def _distorted(places: Array, rng: np.random.Generator, strength: float) -> Array:
    """Distort a line: another size, slant and rhythm; strokes that shift; and at times a slower
    device.
    """
    if rng.random() < 0.35:
        sources = places[:, 3].astype(int) + rng.integers(2)
        places = places[(places[:, 2] > 0) | (sources % 2 == 0)]
    x, y, starts, sources = places.T
    size, wider, lean, lower, lopsided = strength * rng.uniform(-1, 1, 5)
    numbers = np.cumsum(starts > 0) - 1
    shifts = strength * 0.15 * rng.normal(size=(2, numbers[-1] + 1))[:, numbers]
    x, y = x + shifts[0], y + shifts[1]
    for wavelength in (4, 10):
        across, down, phase = rng.normal(0, ((5 / wavelength,), (5 / wavelength,), (9,)), (3, 2))
        waves = np.sin(np.outer(across, x) + np.outer(down, y) + phase[:, None])
        x, y = np.array([x, y]) + strength * 0.085 * wavelength**0.6 * waves
    height, tilt = strength * np.sin(
        np.outer(rng.uniform(0.05, 0.4, 2), x) + 7 * rng.random((2, 1))
    )
    y = y * np.exp(0.13 * height + 0.03 * lopsided * y.clip(-5, 5)) + 0.3 * lower
    x = x * np.exp(0.25 * wider) + (0.3 * lean + 0.12 * tilt) * y
    return np.column_stack([np.exp(0.2 * size) * x, np.exp(0.2 * size) * y, starts, sources])
