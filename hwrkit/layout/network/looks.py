"""Show a page to the network at the sizes and angles of its writing.

A first *look* at a small copy tells where the writing is. The main look is at the whole page, level
and at the size of most of it. Further looks are at the writing that is left over.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hwrkit.document.geometry import box_polygon
from hwrkit.document.lighting import evenly_lit, has_light_ink
from hwrkit.kernels.arrays import Array
from hwrkit.layout.dots import has_dots, without_dots
from hwrkit.layout.network.cover import Cover
from hwrkit.layout.network.tracing import Traced, trace_lines, trace_rules
from hwrkit.layout.network.writing import (
    MAX_RATIO,
    MAX_SLOPE,
    MIN_RATIO,
    SLIGHT_SLOPE,
    Look,
    Writing,
)
from hwrkit.layout.tracks import Rules
from hwrkit.layout.view import View
from hwrkit.models.nnet.page_scorer import Maps, PageNetwork

FIRST_PIXELS = 420**2
BLIND_PIXELS = 900**2  # of the main look, if the first one has shown no writing
MAX_PIXELS = 3000**2  # of any look
MAX_ZOOM = 2.5
READ_HEIGHT = 38  # pixels; a page is reduced by a whole factor while its lines stay so high
MAX_FURTHER_LOOKS = 10
DEEPEST_SHADOW = 0.4  # of the brightest paper
_MAIN_RATIO = 1.3  # by which the main look's size may be wrong, before it is taken again
_MAX_COVERED = 0.4  # the share of a line that may lie in those of another look
# In square heights:
_MIN_WRITING = 1.0  # to go by
_MIN_LEFT_OVER = 1.2  # to take a look for
# A large look is tried on a square sample:
_SAMPLE_SIDE = 24  # heights
_LARGE_LOOK = 3  # samples
_MIN_IN_SAMPLE = 2.0  # heights of new line


class Found(NamedTuple):
    """What one look has added, in the page's pixels. Its tracks may still run backwards."""

    lines: list[Traced]
    rules: Rules


class Looks:
    """The looks at one grey image."""

    def __init__(self, network: PageNetwork, line_height: float, image: Array) -> None:
        self._network = network
        self._line_height = line_height
        self._page = View.of(image)
        self._whole = box_polygon(0, 0, *self._page.size)
        self._cover = Cover(self._page.size)
        self._has_light_ink: bool | None = None
        self._lit = cache(self._reduced_and_lit)
        self._height = line_height  # of the main look's lines
        self._dotted: Sequence[Array] = ()

    def view_for(self, height: float) -> View:
        """Light the page evenly, at a size that is large enough to read lines of that height."""
        return self._lit(max(int(height / READ_HEIGHT), 1))

    def erase_dots(self, rules: Sequence[Array]) -> bool:
        """Start afresh without the main look's dotted rules, if any of them really has dots."""
        view = self.view_for(self._height)
        height = self._height / view.to_original[0, 0]
        self._dotted = [
            rule for rule in rules if has_dots(view.image, view.from_original(rule), height)
        ]
        if self._dotted:
            self._lit.cache_clear()
            self._cover = Cover(self._page.size)
        return bool(self._dotted)

    def take_all(self, angle: float | None = None) -> Iterator[Found]:
        """Yield what each look finds, the main one first. `angle` is the main one's, if known."""
        view, maps = self._take(Look(self._whole, self._height_for(FIRST_PIXELS), 0))
        first = Writing.of(view, maps, self._line_height)
        look = Look(self._whole, self._height_for(BLIND_PIXELS), 0)
        if first.areas.sum() >= _MIN_WRITING:
            look = first.look()
        for is_last in (False, False, True):
            look = self._within_limits(
                Look(self._whole, look.height, look.angle if angle is None else angle)
            )
            view, maps = self._take(look)
            writing = Writing.of(view, maps, self._line_height)
            traced = trace_lines(maps, self._line_height)
            if is_last or writing.areas.sum() < _MIN_WRITING:
                break
            better = self._look_for(writing, look)
            # The map of axes tells level from upright, and the lines themselves a slope between.
            slope = cmath.phase(sum(line.track.chord for line in traced))
            if abs(math.sin(better.angle - look.angle)) < math.sin(MAX_SLOPE):
                turn = slope if abs(slope) > SLIGHT_SLOPE else 0
                better = better._replace(angle=look.angle + turn)
            is_turned = angle is None and better.angle != look.angle
            if not is_turned and abs(math.log(better.height / look.height)) < math.log(_MAIN_RATIO):
                break
            look = better
        self._height = look.height
        rules = trace_rules(maps, self._line_height).moved(view.to_original)
        yield Found(self._new_lines(view, traced), rules)
        # Writing that is far too large for the main look shows better in the first.
        large = first.part(first.heights > MAX_RATIO * look.height)
        writing = Writing.of(view, maps, self._line_height, with_faint=True)
        left_over = [writing.part(~writing.suited_to(look)), large]
        yield from self._further(left_over, 3 * view.image.size)

    def without_repeats(self, found: Sequence[Found]) -> list[Found]:
        """Drop the pieces of lines that a later look has traced whole."""
        cover = Cover(self._page.size)
        kept = list(found[-1:])
        for earlier in reversed(found[:-1]):
            cover.add(line.track for line in kept[0].lines)
            kept.insert(0, earlier._replace(lines=_outside(cover, earlier.lines)))
        return kept

    def _look_for(self, writing: Writing, last: Look) -> Look:
        """Choose the main look for what the last one showed. Small writing must prove itself."""
        is_small = writing.heights < MIN_RATIO * last.height
        look = writing.look()
        if look.height < last.height / _MAIN_RATIO and 0 < is_small.mean() < 1:
            small = writing.part(is_small)
            if not self._is_worth_taking(self._within_limits(small.look()), small):
                look = writing.part(~is_small).look()
        return self._within_limits(look._replace(corners=self._whole))

    def _further(self, left_over: Sequence[Writing], pixels: float) -> Iterator[Found]:
        """Look at the largest clusters that no line covers yet, while those `pixels` last."""
        clusters = [
            writing.part(writing.clusters == number)
            for writing in left_over
            for number in np.flatnonzero(
                np.bincount(writing.clusters, writing.areas) > _MIN_LEFT_OVER
            )
        ]
        pixels = max(pixels, BLIND_PIXELS)
        looks = samples_in_vain = 0
        for cluster in sorted(clusters, key=lambda each: -each.areas.sum()):
            rest = cluster.part(~self._cover.holds(cluster.points))
            if rest.areas.sum() < max(_MIN_LEFT_OVER, cluster.areas.sum() / 3):
                continue
            look = self._within_limits(rest.look())
            if self._is_worth_taking(look, rest):
                view, maps = self._take(look)
                yield Found(self._new_lines(view, trace_lines(maps, self._line_height)), Rules())
                looks += 1
                pixels -= view.image.size
            else:
                samples_in_vain += 1
            if max(looks, samples_in_vain) == MAX_FURTHER_LOOKS or pixels < 0:
                return

    def _is_worth_taking(self, look: Look, writing: Writing) -> bool:
        """Try a large look on a sample first, since the grain of paper can seem small writing."""
        side = _SAMPLE_SIDE * look.height
        if np.ptp(look.corners, axis=0).prod() < _LARGE_LOOK * side**2:
            return True
        middle = writing.densest_point(side / 2)
        sample = box_polygon(*(middle - side / 2), *(middle + side / 2))
        view, maps = self._take(look._replace(corners=sample))
        lines = self._untraced(view, trace_lines(maps, self._line_height))
        return sum(line.track.length for line in lines) > _MIN_IN_SAMPLE * look.height

    def _take(self, look: Look) -> tuple[View, Maps]:
        view = self.view_for(look.height)
        view = view.cropped(view.from_original(look.corners))
        view = view.scaled(self._line_height * view.to_original[0, 0] / look.height)
        view = view.levelled(look.angle)
        return view, self._network.maps(view.image)

    def _new_lines(self, view: View, traced: Sequence[Traced]) -> list[Traced]:
        """Give the `_untraced` lines, and mark them as traced."""
        lines = self._untraced(view, traced)
        self._cover.add(line.track for line in lines)
        return lines

    def _untraced(self, view: View, traced: Sequence[Traced]) -> list[Traced]:
        """Keep the lines that suit this look, apart from those that an earlier one has traced."""
        turn = cmath.rect(1, cmath.phase(complex(*view.to_original[:2, 0])))
        lines = [
            Traced(line.track.moved(view.to_original), line.axis * turn**2, line.direction * turn)
            for line in traced
            if abs(cmath.phase(line.axis)) / 2 < 1.3 * MAX_SLOPE
        ]
        return _outside(self._cover, lines)

    def _within_limits(self, look: Look) -> Look:
        area = np.ptp(look.corners.clip(0, self._page.size), axis=0).prod()
        zoom = min(MAX_ZOOM, math.sqrt(MAX_PIXELS / max(area, 1)))
        return look._replace(height=max(look.height, self._line_height / zoom))

    def _height_for(self, pixels: float) -> float:
        """Give the height of the lines that a look of so many pixels at the whole page suits."""
        return self._line_height * max(math.sqrt(self._page.image.size / pixels), 1 / MAX_ZOOM)

    def _reduced_and_lit(self, factor: int) -> View:
        view = self._page.reduced(factor)
        if self._has_light_ink is None:  # settled once, so that all looks agree
            self._has_light_ink = has_light_ink(view.image)
        lit = evenly_lit(~view.image if self._has_light_ink else view.image, DEEPEST_SHADOW)
        rules = [view.from_original(rule) for rule in self._dotted]
        return view._replace(image=without_dots(lit, rules, self._height / factor))


def _outside(cover: Cover, lines: Sequence[Traced]) -> list[Traced]:
    return [line for line in lines if cover.share_of(line.track) <= _MAX_COVERED]
