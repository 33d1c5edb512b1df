"""The segmenter of a layout model."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hwrkit.document.elements import Page
from hwrkit.io.container import checksum
from hwrkit.kernels.arrays import Array
from hwrkit.layout.dots import without_dots
from hwrkit.layout.network.looks import Found, Looks
from hwrkit.layout.network.tracing import Traced
from hwrkit.layout.regions import regions_of_tracks
from hwrkit.layout.segmenter import Segmentation
from hwrkit.layout.tracks import Rules, Track, usual_height
from hwrkit.layout.view import View
from hwrkit.models.nnet.page_scorer import PageNetwork

# A vote is the mean of the map of directions along some lines, from -1 for surely against their
# tracks to 1 for surely with them.
UPRIGHT_PRIOR = 8.0  # heights of line that are added, and vote for the image as it lies
SURE_VOTE = 0.35  # from which no other way up is tried
# A line that runs against its neighbours needs:
CONTRARY_VOTE = -0.6
CONTRARY_LENGTH = 5.0  # heights


@dataclass(frozen=True)
class NetworkSegmenter:
    """A `Segmenter` for writing of any sizes and directions, and for tables."""

    network: PageNetwork
    line_height: float

    def segment(self, image: Array, rotate: int | None = None) -> Segmentation:
        looks = Looks(self.network, self.line_height, image)
        angle = None if rotate is None else -math.radians(rotate)
        found = list(looks.take_all(angle))
        if not any(each.lines for each in found):
            view = looks.view_for(max(image.shape))
            return Segmentation(view, Page(width=view.size[0], height=view.size[1]))
        is_sure = angle is not None
        if angle is None:
            angle, is_sure = _direction_of_page(next(each.lines for each in found if each.lines))
        tracks = [track for each in found for track in _directed(each, angle)]
        view = looks.view_for(usual_height(tracks))
        return _Tracks.arranged(view, tracks, found[0].rules, angle, is_sure)

    @property
    def identity(self) -> int:
        """A checksum of its model."""
        return checksum({"line_height": self.line_height}, self.network.arrays())

    def tracks(self, image: Array) -> list[Track]:
        """Find only the tracks, each in either direction."""
        looks = Looks(self.network, self.line_height, image)
        return [line.track for found in looks.take_all() for line in found.lines]


@dataclass(frozen=True)
class _Tracks(Segmentation):
    tracks: Sequence[Track]
    rules: Rules
    is_surely_upright: bool

    @classmethod
    def arranged(
        cls, view: View, tracks: Sequence[Track], rules: Rules, angle: float, is_sure: bool
    ) -> Self:
        """Make the page. The tracks, the rules and the angle are those of the view's original."""
        view = view.levelled(round(angle / (math.pi / 2)) * math.pi / 2)
        to_view = np.linalg.inv(view.to_original)
        tracks = [track.moved(to_view) for track in tracks]
        rules = rules.moved(to_view)
        view = view._replace(image=without_dots(view.image, rules.dotted, usual_height(tracks)))
        regions = regions_of_tracks(view.image, tracks, rules.solid)
        page = Page(width=view.size[0], height=view.size[1], regions=regions)
        return cls(view, page, tracks, rules, is_sure)

    def from_the_right(self) -> Self:
        regions = regions_of_tracks(self.view.image, self.tracks, self.rules.solid, "rtl")
        return replace(self, page=replace(self.page, regions=regions))

    def other_orientations(self) -> Iterator[Segmentation]:
        if not self.is_surely_upright:
            view, to_original = View.of(self.view.image), self.view.to_original
            tracks = [track.reversed() for track in self.tracks]
            turned = self.arranged(view, tracks, Rules(self.rules.solid), math.pi, True)
            view = turned.view._replace(to_original=to_original @ turned.view.to_original)
            yield replace(turned, view=view)


def _direction_of_page(lines: Sequence[Traced]) -> tuple[float, bool]:
    """Find the angle in which most writing runs, and whether that is beyond doubt."""
    chord = sum(line.track.chord for line in lines)
    along = cmath.rect(1, cmath.phase(chord))
    vote = _vote(lines, along.real)
    return cmath.phase(along if vote >= 0 else -along), abs(vote) >= SURE_VOTE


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
