"""The segmenter of a layout model."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hwrkit.document.elements import Line, Page
from hwrkit.io.container import checksum
from hwrkit.kernels.arrays import Array
from hwrkit.layout.dots import without_specks
from hwrkit.layout.network.looks import Found, Looks
from hwrkit.layout.network.tracing import Traced
from hwrkit.layout.regions import regions_of_tracks
from hwrkit.layout.segmenter import MIN_TURNING_GAIN, Segmentation
from hwrkit.layout.tracks import Rules, Track, usual_height
from hwrkit.layout.view import View
from hwrkit.models.nnet.page_scorer import PageNetwork

# A vote is the mean of the map of directions along some lines, from -1 for surely against their
# tracks to 1 for surely with them.
UPRIGHT_PRIOR = 8.0  # heights of line that are added, and vote for the image as it lies
VOTE_WEIGHT = 0.25  # the confidence by which a recogniser must gain, to overrule a vote of 1
CERTAIN_VOTE = 0.85  # from which no recogniser is asked
# A line that runs against its neighbours needs:
CONTRARY_VOTE = -0.6
CONTRARY_LENGTH = 5.0  # heights
# A line may be a blot or a stamp, unless it lies in a table's cell or has one of:
SAFE_CERTAINTY = 0.8
SAFE_LETTERS = 10
SAFE_CONFIDENCE = 0.4


@dataclass(frozen=True)
class NetworkSegmenter:
    """A `Segmenter` for writing of any sizes and directions, and for tables."""

    network: PageNetwork
    line_height: float

    def segment(self, image: Array, rotate: int | None = None) -> Segmentation:
        angle = None if rotate is None else -math.radians(rotate)
        looks, found = self._looks_at(image, angle)
        if not any(each.lines for each in found):
            view = looks.view_for(max(image.shape))
            return Segmentation(view, Page(width=view.size[0], height=view.size[1]))
        vote = 1.0
        if angle is None:
            angle, vote = _direction_of_page(next(each.lines for each in found if each.lines))
        tracks = [track for each in found for track in _directed(each, angle)]
        view = looks.view_for(usual_height(tracks))
        return _Tracks.arranged(view, tracks, found[0].rules, angle, vote)

    @property
    def identity(self) -> int:
        """A checksum of its model."""
        return checksum({"line_height": self.line_height}, self.network.arrays())

    def tracks(self, image: Array) -> list[Track]:
        """Find only the tracks, each in either direction."""
        return [line.track for found in self._looks_at(image, None)[1] for line in found.lines]

    def _looks_at(self, image: Array, angle: float | None) -> tuple[Looks, list[Found]]:
        """Take all looks. Dotted rules outshine pale ink, so they are erased for a second round."""
        looks = Looks(self.network, self.line_height, image)
        main = next(rest := looks.take_all(angle))
        if looks.erase_dots(main.rules.dotted):
            main = next(rest := looks.take_all(angle))
        return looks, looks.without_repeats([main, *rest])


@dataclass(frozen=True)
class _Tracks(Segmentation):
    tracks: Sequence[Track]
    rules: Rules
    vote: float  # for this way up

    @classmethod
    def arranged(
        cls, view: View, tracks: Sequence[Track], rules: Rules, angle: float, vote: float
    ) -> Self:
        """Make the page. The tracks, the rules and the angle are those of the view's original."""
        view = view.levelled(round(angle / (math.pi / 2)) * math.pi / 2)
        to_view = np.linalg.inv(view.to_original)
        tracks = [track.moved(to_view) for track in tracks]
        rules = rules.moved(to_view)
        view = view._replace(image=without_specks(view.image, rules.dotted, usual_height(tracks)))
        regions = regions_of_tracks(view.image, tracks, rules.solid)
        page = Page(width=view.size[0], height=view.size[1], regions=regions)
        return cls(view, page, tracks, rules, vote)

    def from_the_right(self) -> Self:
        regions = regions_of_tracks(self.view.image, self.tracks, self.rules.solid, "rtl")
        return replace(self, page=replace(self.page, regions=regions))

    def other_orientations(self) -> Iterator[Segmentation]:
        if self.vote >= CERTAIN_VOTE:
            return
        tracks = [track.reversed() for track in self.tracks]
        turned = self.arranged(View.of(self.view.image), tracks, self.rules, math.pi, -self.vote)
        to_original = self.view.to_original @ turned.view.to_original
        yield replace(turned, view=turned.view._replace(to_original=to_original))

    @property
    def min_turning_gain(self) -> float:
        return MIN_TURNING_GAIN + VOTE_WEIGHT * self.vote

    def are_writing(self, readings: Sequence[Line]) -> Sequence[bool]:
        cells = {region.id for region in self.page.walk() if region.cell}
        return [
            bool(reading.text)
            and (
                found.confidence >= SAFE_CERTAINTY
                or found.block in cells
                or sum(map(str.isalnum, reading.text)) >= SAFE_LETTERS
                or (reading.confidence >= SAFE_CONFIDENCE and any(map(str.isalnum, reading.text)))
            )
            for found, reading in zip(self.page.lines, readings, strict=True)
        ]


def _direction_of_page(lines: Sequence[Traced]) -> tuple[float, float]:
    """Find the angle in which most writing runs, and the vote for that."""
    chord = sum(line.track.chord for line in lines)
    along = cmath.rect(1, cmath.phase(chord))
    vote = _vote(lines, along.real)
    return cmath.phase(along if vote >= 0 else -along), abs(vote)


def _directed(found: Found, page_angle: float) -> Iterator[Track]:
    """Turn the tracks of a look to run as their writing does."""
    chord = sum(line.track.chord for line in found.lines)
    agreement = math.cos(cmath.phase(chord) - page_angle)
    is_as_page = abs(agreement) > math.sqrt(0.5)
    sign = math.copysign(1, agreement if is_as_page else _vote(found.lines, agreement))
    # If most of the look's lines disagree, the page's angle was given, and holds for all.
    allows_contrary = sign * _vote(found.lines, 0) > 0
    for line in found.lines:
        track = line.track if sign > 0 else line.track.reversed()
        is_long = track.length > CONTRARY_LENGTH * track.height
        is_contrary = allows_contrary and is_long and sign * _vote([line], 0) < CONTRARY_VOTE
        yield track.reversed() if is_contrary else track


def _vote(lines: Sequence[Traced], prior: float) -> float:
    total = sum(
        (line.direction * line.track.chord.conjugate()).real / line.track.height for line in lines
    )
    length = sum(line.track.length / line.track.height for line in lines)
    return (total + UPRIGHT_PRIOR * prior) / (length + UPRIGHT_PRIOR * abs(prior) + 1e-9)
