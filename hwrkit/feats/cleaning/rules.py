"""Take ruled lines and the sides of a form's box out of an image, and keep what crosses them.

A character may have straight strokes too. So a line goes only if something shows that a printer
made it: it runs from edge to edge of an image that has margins, or it stands out beyond the
character and is thinner or straighter than that.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from hwrkit.feats.cleaning._survey import straight_lines
from hwrkit.kernels.arrays import Array

EXACT = 0.3  # pixels of wobble, which no hand stays under
_SHORTEST = 32  # pixels; over fewer, a hand's stroke may be as straight as a printed one
_EDGE = 0.15  # of the image: the band in which a cell's own border lies


class Line(NamedTuple):
    """A straight line, as `_survey.Line` defines it. With `is_upright`, x runs down the image."""

    is_upright: bool
    intercept: float
    slope: float
    start: int
    end: int
    thickness: float
    wobble: float

    def view(self, image: Array) -> Array:
        """Turn the image so that the line runs along its rows."""
        return image.T if self.is_upright else image

    def band(self, shape: tuple[int, ...], slack: float = 0.5) -> Array:
        """Mark the line's pixels, and those within `slack` of it, as the image lies."""
        y, x = np.indices(shape[::-1] if self.is_upright else shape, sparse=True)
        is_near = abs(y - self.intercept - self.slope * x) < self.thickness / 2 + slack
        return self.view(is_near & (x >= self.start - 1) & (x <= self.end))

    @property
    def middle(self) -> float:
        return self.intercept + self.slope * (self.start + self.end) / 2


def without_rules(ink: Array) -> Array | None:
    """Remove the rules from `ink`, whose paper is 0.

    Gives None if it has no rules, and all 0 if it has nothing else.
    """
    mask = ink > 0.4 * ink.max()
    lines = _lines_in(mask)
    if not lines:
        return None
    bands = {line: line.band(mask.shape, 1) for line in lines}
    rest = _without_crumbs(mask & ~np.any([*bands.values()], axis=0))
    if rest.any():
        rules = [line for line in lines if _is_rule(line, lines, rest)]
    else:
        rules = _rules_among(lines, mask.shape)
    if not rules:
        return None
    is_ruled = np.any([bands[rule] for rule in rules], axis=0)
    others = _without_crumbs(mask & ~is_ruled)
    result = np.where(is_ruled, 0, ink)
    for rule in rules:
        band = bands[rule]
        # A stroke that meets the rule on either side goes on through it.
        reach = np.ones((2 * int(rule.thickness + 3) + 1, 1), bool)
        crossing = ndimage.binary_dilation(others, rule.view(reach), mask=band | others) & band
        result[crossing] = ink[crossing]
    return result * others.any()


def _lines_in(mask: Array) -> list[Line]:
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    lines = []
    for is_upright, along in ((False, columns), (True, rows)) if mask.any() else ():
        part = (mask.T if is_upright else mask)[:, along[0] : along[-1] + 1]
        for intercept, slope, start, end, *rest in straight_lines(part.astype(np.uint8, order="C")):
            shift = int(along[0])
            lines.append(
                Line(
                    is_upright, intercept - slope * shift, slope, start + shift, end + shift, *rest
                )
            )
    return lines


def _without_crumbs(mask: Array) -> Array:
    labels, _ = ndimage.label(mask, np.ones((3, 3), bool))
    return mask & (np.bincount(labels.ravel()) >= max(6, 0.0004 * mask.size)).take(labels)


def _is_rule(line: Line, lines: list[Line], rest: Array) -> bool:
    """Tell whether a straight line is a rule. `rest` is the ink that is no straight line."""
    rest = line.view(rest)
    depth, length = rest.shape
    rows, columns = (np.flatnonzero(rest.any(axis=axis)) for axis in (1, 0))
    if line.start <= 1 and line.end >= length - 1:
        # In a tight crop a bar does that too, but then the character fills the image.
        margins = columns[0], length - 1 - columns[-1], rows[0], depth - 1 - rows[-1]
        return bool(min(margins) > max(1, 0.025 * max(depth, length)))
    overhang = min(columns[0] - line.start, line.end - 1 - columns[-1])
    quarter = (rows[-1] - rows[0]) / 5
    is_within = rows[0] + quarter < line.middle < rows[-1] - quarter
    if overhang < 2 or is_within or line.wobble >= 1.5 * EXACT:
        return False
    pen = (
        2.5
        * rest.sum()
        / max(np.count_nonzero(np.diff(rest, axis=0)) + np.count_nonzero(np.diff(rest)), 1)
    )
    has_corner = any(_meet(line, other) for other in lines)
    if not has_corner and line.end - line.start < _SHORTEST:
        return False
    is_printed = line.thickness < 0.7 * pen or has_corner
    return bool(is_printed or line.wobble < 0.1 < _crookedness(rest))


def _rules_among(lines: list[Line], shape: tuple[int, ...]) -> list[Line]:
    """Pick the rules where all the ink is straight lines: those that leave the image, or box
    another one in.
    """
    boxed = [line for line in lines if sum(_meet(line, other) for other in lines) == 2]
    if (
        len(boxed) == 4
        and len(lines) > 4
        and not any(_touch(a, b) for a in boxed for b in set(lines) - set(boxed))
    ):
        return boxed
    rules = []
    for line in lines:
        depth, length = shape[::-1] if line.is_upright else shape
        is_outer = min(line.middle, depth - line.middle) < _EDGE * depth
        spans = line.start <= 1 and line.end >= length - 1
        is_thin = line.thickness < 0.08 * depth
        if is_thin and (spans or (is_outer and line.end - line.start > 0.8 * length)):
            rules.append(line)
    return rules


def _meet(line: Line, other: Line) -> bool:
    """Tell whether two lines make a corner."""
    slack = 2 + line.thickness + other.thickness + 0.04 * (line.end - line.start)
    return line.is_upright != other.is_upright and all(
        min(abs(a.middle - b.start), abs(a.middle - b.end)) < slack
        for a, b in ((line, other), (other, line))
    )


def _touch(line: Line, other: Line) -> bool:
    return line.is_upright != other.is_upright and other.start - 3 < line.middle < other.end + 3


def _crookedness(mask: Array) -> float:
    """Measure the share of the outline that runs neither across nor down."""
    across, down = np.diff(mask, axis=1)[1:], np.diff(mask, axis=0)[:, 1:]
    return float((across & down).sum() / max((across | down).sum(), 1))
