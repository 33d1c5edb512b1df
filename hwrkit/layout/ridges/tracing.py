"""Trace the middles of the lines, as the ridges of the smoothed marks."""

from typing import NamedTuple, Self

import numpy as np
from PIL import Image

from hwrkit.kernels._filters import label
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian, running
from hwrkit.layout.marks import ridge_map

_SCALE_FACTOR = 0.85  # of the strongest scale; a little sharper keeps close lines apart
_MIN_STRENGTH = 0.13  # of a ridge, as a share of the usual one's
_SCALES = 6.5, 4.0  # the most and the least in a spacing
_LONE_SPACING = 5.5  # in scales, of lines that have no period
_MIN_PEAK_RISE = 0.15  # of the autocorrelation, up to the period
# In spacings:
_CORE = 0.17  # from the middle of a line to the top of its small letters
_THICK = 0.075  # of ink down one column, which a rule does not reach
_THIN_ENDS = 0.1, 0.3  # that a piece may have, on the left and on the right
_GAP = 0.5  # without ink, which ends a piece
_SHADOW = 0.58  # from a ridge, within which a weaker one is only its ascenders or descenders
_LOOP_SHADOW = 0.75  # the same for a piece that is shorter than a spacing


class Ridge(NamedTuple):
    """The middle of a line, or of a piece of one: `y` for each pixel from `left` on."""

    left: int
    y: Array
    ink: float  # pixels of it near the middle

    @property
    def right(self) -> int:
        return self.left + len(self.y)

    @property
    def height(self) -> float:
        return float(self.y[len(self.y) // 2])

    def at(self, x: Array) -> Array:
        """Give its y at each x. It goes on level beyond its ends."""
        return self.y[(x - self.left).clip(0, len(self.y) - 1)]

    def joined(self, following: Self) -> Self:
        own = self.y[: max(following.left - self.left, 1)]
        gap = np.linspace(own[-1], following.y[0], max(following.left - self.left - len(own), 0))
        y = np.concatenate([own, gap, following.y])
        return type(self)(self.left, y, self.ink + following.ink)


def trace_ridges(marks: Array, scale: float) -> tuple[list[Ridge], float]:
    """Trace pieces that each hold a word or more.

    Also returns the spacing of the lines in pixels.
    """
    spacing = _spacing(marks, scale)
    scale = float(np.clip(scale, *spacing / np.array(_SCALES)))
    strength, (across, down) = ridge_map(marks, _SCALE_FACTOR * scale)
    is_crest = (strength == running(np.maximum, strength, 5, 0, "edge")) & (strength > 0.05)
    heights = np.sort(np.append(strength[is_crest], 0.05))
    totals = np.cumsum(np.sqrt(heights))
    usual = heights[np.searchsorted(totals, 0.55 * totals[-1])]
    labels, boxes = label(is_crest & (strength > _MIN_STRENGTH * usual), joins_corners=True)
    pieces = []
    for number, (top, left, bottom, right) in enumerate(boxes, 1):
        rows, columns = slice(top, bottom), slice(left, right)
        own = np.where(labels[rows, columns] == number, strength[rows, columns], 0)
        crest = gaussian(own.argmax(axis=0) + top + 0.5, 3, mode="edge")
        x = np.arange(
            max(int((columns.start - 2) * across), 0),
            min(int((columns.stop + 2) * across), marks.shape[1]),
        )
        y = down * np.interp(x / across - 0.5, np.arange(columns.start, columns.stop), crest)
        pieces += _inked_pieces(marks, x, y, spacing)
    return _unshadowed(pieces, spacing), spacing


def parted(line: Ridge, marks: Array, spacing: float) -> list[Ridge]:
    """Split a ridge that is two lines of much smaller writing, with bare paper between them.

    The ridge wavers from one to the other, so they are sought along the straight line on
    which the ink piles up most.
    """
    if len(line.y) < 4 * spacing:
        return [line]
    x = np.arange(line.left, line.right)
    offsets = np.arange(-int(0.55 * spacing), int(0.55 * spacing) + 1)

    def profile_along(y: Array) -> Array:
        rows = (y[::4].astype(int) + offsets[:, None]).clip(0, len(marks) - 1)
        return gaussian(marks[rows, x[::4]].mean(axis=1), spacing / 40)

    tilts = np.outer(np.linspace(-0.3, 0.3, 9) * spacing, np.linspace(-1, 1, len(x)))
    straight = np.polyval(np.polyfit(x, line.y, 1), x)
    y = max(straight + tilts, key=lambda each: np.square(profile_along(each)).sum())
    profile = profile_along(y)
    sides = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    valley = int(np.argmax(np.where(abs(offsets) < 0.3 * spacing, sides - profile, -1)))
    if sides[valley] < 0.6 * profile.max() or profile[valley] > 0.3 * sides[valley]:
        return [line]
    middles = (
        np.average(offsets[part], weights=profile[part] ** 3 + 1e-9)
        for part in (slice(valley + 1), slice(valley, None))
    )
    return [Ridge(line.left, y + middle, line.ink / 2) for middle in middles]


def _spacing(marks: Array, scale: float) -> float:
    """Find the period of the marks down narrow strips of the page. Without one, the scale tells."""
    strips = Image.fromarray(marks).reduce((max(int(10 * scale), 1), 1))
    # The root keeps a few dense lines of print from outweighing the rest.
    profiles = np.sqrt(gaussian(np.asarray(strips), scale / 3))
    profiles -= gaussian(profiles, 2 * scale, reach=3)
    power = abs(np.fft.rfft(profiles, 2 * len(marks), axis=0)) ** 2
    correlation = np.fft.irfft(power.sum(axis=1))[: min(int(12 * scale), len(marks))]
    rise = correlation - np.minimum.accumulate(correlation)
    is_peak = correlation == running(np.maximum, correlation, int(2 * scale) + 1, 0, "edge")
    is_peak &= rise > _MIN_PEAK_RISE * correlation[0]
    period = int(is_peak.argmax())
    is_clear = 0 < period < len(correlation) - 1 and correlation[period] > 0.04 * correlation[0]
    return period if is_clear else _LONE_SPACING * scale


def _inked_pieces(marks: Array, x: Array, y: Array, spacing: float) -> list[Ridge]:
    offsets = np.arange(-int(_CORE * spacing), int(_CORE * spacing) + 1)
    ink = marks[(y.astype(int) + offsets[:, None]).clip(0, len(marks) - 1), x].sum(axis=0) / 255
    inked = np.flatnonzero(ink > 0.7)
    runs = np.split(inked, np.flatnonzero(np.diff(inked) > _GAP * spacing) + 1)
    pieces = []
    for run in runs:
        # What is left of a rule is thin all along, and a dot or a dash only near a letter.
        if len(thick := run[ink[run] > _THICK * spacing]):
            before, after = np.multiply(_THIN_ENDS, spacing)
            near = run[(run > thick[0] - before) & (run < thick[-1] + after)]
            span = slice(near[0], near[-1] + 1)
            pieces.append(Ridge(int(x[span.start]), y[span], float(ink[span].sum())))
    return pieces


def _unshadowed(pieces: list[Ridge], spacing: float) -> list[Ridge]:
    """Drop the pieces, or their ends, that run beside a piece with more ink."""
    kept: list[Ridge] = []
    extents = np.zeros((len(pieces), 4))
    far = _LOOP_SHADOW * spacing
    for piece in sorted(pieces, key=lambda piece: -piece.ink):
        x = np.arange(piece.left, piece.right)
        extent = np.array([piece.left, piece.y.min(), -piece.right, -piece.y.max()])
        is_near = (extents[: len(kept)] + np.roll(extent, 2) < far).all(axis=1)
        is_free = np.ones(len(x), bool)
        for other in (kept[index] for index in np.flatnonzero(is_near)):
            distance = abs(other.at(x) - piece.y)
            reach = far if len(x) < spacing < len(other.y) / 2 else _SHADOW * spacing
            # Beyond its ends, a ridge shades only what cannot be its own continuation.
            margin = np.where(distance > reach / 2, reach / 2, 0)
            is_free &= (distance > reach) | (x < other.left - margin) | (x >= other.right + margin)
        free = np.flatnonzero(is_free)
        run = max(np.split(free, np.flatnonzero(np.diff(free) > 1) + 1), key=len)
        if len(run) > min(0.5 * len(x), 1.5 * spacing):
            extents[len(kept)] = extent
            y = piece.y[run[0] : run[-1] + 1]
            kept.append(Ridge(int(x[run[0]]), y, piece.ink * len(run) / len(x)))
    return kept
