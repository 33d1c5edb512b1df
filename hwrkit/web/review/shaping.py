"""Change which lines a page has, where they lie, and their order. A new line is read at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hwrkit.document.cutting import part_of
from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import (
    area_of,
    as_points,
    as_polygon,
    box_around,
    contains,
    upright_turn,
)
from hwrkit.document.placing import BASELINE_DEPTH, with_baseline
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import split_words
from hwrkit.web.review.correcting import checked, typed, with_line, words_of
from hwrkit.web.review.proof import Proof

MIN_AREA = 16  # square pixels, of a line


@dataclass(frozen=True)
class Shaper:
    """Makes new pages from one. Corners go clockwise from the top left of the writing."""

    page: Page
    proof: Proof
    reader: PageReader

    def drawn(self, corners: Array) -> Page:
        """Add a line, to the cell in which it lies, or else beside the nearest line."""
        line = self._read(self._placed(Line(), corners))
        middle = corners.mean(axis=0)
        cells = (each for each in self.page.walk() if each.cell)
        holders = (each.id for each in cells if contains(as_points(each.polygon), middle[None])[0])
        if region := next(holders, None):
            return _with_lines_of(self.page, region, lambda lines: [*lines, line])
        in_cells = {each.id for each in self.page.walk() if each.cell}
        free = [each for each in self.page.lines if each.block not in in_cells]
        if not free:
            block = Region(polygon=line.polygon, lines=(line,))
            return replace(self.page, regions=(*self.page.regions, block))
        middles = np.array([as_points(each.polygon).mean(axis=0) for each in free]) @ (1, 1j)
        along = complex(*(corners[1] - corners[0]))
        offsets = (complex(*middle) - middles) / along * abs(along)
        nearest = int(np.argmin(abs(offsets.imag) + abs(offsets.real) / 4))
        is_beside = abs(offsets[nearest].imag) < math.dist(corners[0], corners[3]) / 3
        onwards = -offsets.real if free[nearest].direction == "rtl" else offsets.real
        is_after = (onwards if is_beside else offsets.imag)[nearest] > 0
        return _inserted(self.page, free[nearest], line, is_after)

    def reshaped(self, index: int, corners: Array) -> Page:
        line = replace(self._placed(self.page.lines[index], corners), is_reshaped=True)
        return with_line(self.page, index, self._with_text(line, line.text, [line]))

    def deleted(self, index: int) -> Page:
        return with_line(self.page, index, None)

    def split(self, index: int, at: int) -> Page:
        """Split a line before the symbol `at` of its text."""
        line = with_baseline(self.page.lines[index], 0)
        texts = tidy_text(line.text[:at]), tidy_text(line.text[at:])
        if at < 0 or not all(texts):
            raise HwrkitError("Put the cursor in the text where the line is to be split.")
        share = _share_at(line, at)
        left, right = part_of(line, 0, share), part_of(line, share, 1)
        first, second = (right, left) if line.direction == "rtl" else (left, right)
        first = replace(line, polygon=first.polygon, baseline=first.baseline, is_reshaped=True)
        first, second = (
            self._with_text(*pair, [line]) for pair in zip((first, second), texts, strict=True)
        )
        return _inserted(with_line(self.page, index, first), first, second, is_after=True)

    def joined(self, index: int) -> Page:
        """Join a line to the one that follows it."""
        from scipy.spatial import ConvexHull

        if len(both := [with_baseline(each, 0) for each in self.page.lines[index : index + 2]]) < 2:
            raise HwrkitError("This is the last line, so there is none to join to it.")
        points = as_points(both[0].polygon + both[1].polygon)
        baseline = as_points(both[0].baseline + both[1].baseline)
        along = np.subtract(both[0].baseline[-1], both[0].baseline[0])
        line = replace(
            both[0],
            polygon=as_polygon(points[ConvexHull(points, qhull_options="QJ").vertices]),
            baseline=as_polygon(baseline[np.argsort(baseline @ along, kind="stable")]),
            is_reshaped=True,
        )
        line = self._with_text(line, tidy_text(f"{both[0].text} {both[1].text}"), both)
        return with_line(with_line(self.page, index, line), index + 1, None)

    def moved(self, index: int, step: int) -> Page:
        """Move a line one place up or down in the order. At its region's end it enters the next."""
        if step not in (-1, 1) or not 0 <= index + step < len(self.page.lines):
            raise HwrkitError("The line can move no further that way.")
        line, other = self.page.lines[index], self.page.lines[index + step]
        is_after = (step > 0) == (line.block == other.block)
        return _inserted(self.deleted(index), other, line, is_after)

    def turned(self, shown_turn: int) -> Page:
        """Read the page the next way up in which lines run. Corrected lines stay."""
        for turn in ((shown_turn + 90) % 360, (shown_turn + 180) % 360):
            found = replace(self.reader, rotate=turn).read(self.proof.grey)
            if turn_of(found) != shown_turn:  # or the same lines were found, as sideways notes
                break
        kept = self.page.with_lines(
            line if line.is_corrected or line.is_by_a_person else None for line in self.page.lines
        )
        outlines = [as_points(line.polygon) for line in kept.lines]

        def is_new(line: Line) -> bool:
            middle = as_points(line.polygon).mean(axis=0, keepdims=True)
            return not any(contains(each, middle)[0] for each in outlines)

        regions = found.with_lines(line if is_new(line) else None for line in found.lines).regions
        old = [each for each in kept.regions if any(part.lines for part in each.walk())]
        return replace(kept, regions=(*old, *map(_unnamed, regions)))

    def _placed(self, line: Line, corners: Array) -> Line:
        corners = corners.clip(0, (self.page.width, self.page.height))
        if area_of(corners) < MIN_AREA:
            raise HwrkitError("That box is too small, or off the page. Draw it around the writing.")
        baseline = corners[:2] + BASELINE_DEPTH * (corners[:1:-1] - corners[:2])
        return replace(line, polygon=as_polygon(corners), baseline=as_polygon(baseline))

    def _with_text(self, line: Line, text: str, origins: Sequence[Line]) -> Line:
        """Read a line that has a new shape, unless its text is a person's."""
        if not any(each.is_corrected or each.is_by_a_person for each in origins):
            return self._read(line)
        persons = replace(line, text=text, words=(), confidence=1.0)
        return (checked if all(each.is_checked for each in origins) else typed)(persons, text)

    def _read(self, line: Line) -> Line:
        return line.with_text_of(self.reader.read_lines(self.proof.lit, [line])[0])


def turn_of(page: Page) -> int:
    """Find the clockwise turn in degrees that shows a page upright."""
    return upright_turn(line.baseline for line in page.lines)


def _share_at(line: Line, at: int) -> float:
    """Find how far along a line's baseline a symbol of its text starts."""
    start, end = as_points(line.baseline)[[0, -1]]
    before = len(split_words(line.text[:at]))
    if " " not in line.text[at - 1 : at + 1]:
        share = at / len(line.text)
        return 1 - share if line.direction == "rtl" else share
    shares = [
        (as_points(box_around([word.polygon])) - start)
        @ (end - start)
        / max(math.dist(start, end), 1) ** 2
        for word in words_of(line)[before - 1 : before + 1]
    ]
    left, right = sorted(shares, key=np.mean)
    return float(np.clip((left.max() + right.min()) / 2, 0.02, 0.98))


def _with_lines_of(page: Page, name: str, edit: Callable[[Sequence[Line]], Sequence[Line]]) -> Page:
    def edited(region: Region) -> Region:
        lines = tuple(edit(region.lines)) if region.id == name else region.lines
        return replace(region, lines=lines, regions=tuple(map(edited, region.regions)))

    return replace(page, regions=tuple(map(edited, page.regions)))


def _inserted(page: Page, beside: Line, line: Line, is_after: bool) -> Page:
    def edit(lines: Sequence[Line]) -> list[Line]:
        pair = [beside, line] if is_after else [line, beside]
        is_it = (each.source_index == beside.source_index for each in lines)
        return [
            new for each, yes in zip(lines, is_it, strict=True) for new in (pair if yes else [each])
        ]

    return _with_lines_of(page, beside.block, edit)


def _unnamed(region: Region) -> Region:
    return replace(region, id="", regions=tuple(map(_unnamed, region.regions)))
