"""What a layout model learns from: a small, evenly lit image of a page, and its lines' tracks."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.corpora.pages import pages_of
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.document.cropping import cut_line, line_height
from hwrkit.document.elements import Line, Page
from hwrkit.document.geometry import as_points, mapped
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import Move
from hwrkit.errors import HwrkitError, located
from hwrkit.feats.lines.text_line import TextLine
from hwrkit.io.data_dir import LAYOUTS, DataDir
from hwrkit.io.samples import LayoutLabel, Record
from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import Rules, Track, median, usual_height
from hwrkit.layout.view import View

STORED_HEIGHT = 28  # pixels, of a page's usual line
SPREADS = 8.0  # in a line's height; see TextLine
_MAX_HEIGHT = 1.25  # times that of its polygon; more comes of specks and of its neighbours
_MEASURED_HEIGHT = 40  # pixels of the polygons, to which a page is reduced to measure its lines
_SURE_LENGTH = 6  # heights, at which a line's own height counts as much as its page's
_STEP = 2  # heights, between a track's points


class Labels(NamedTuple):
    """The truth about one page."""

    tracks: Sequence[Track]
    rules: Rules | None = None  # if they are known
    is_partial: bool = False  # so that writing away from the tracks may have none

    def moved(self, matrix: Array) -> Self:
        tracks = [track.moved(matrix) for track in self.tracks]
        return self._replace(tracks=tracks, rules=self.rules and self.rules.moved(matrix))

    def encode(self) -> LayoutLabel:
        """Write the value of a data directory's `utt2layout`; see docs/formats.md."""

        def flat(points: Array) -> list[float]:
            return points.round(1).ravel().tolist()

        lines = [[round(each.height, 1), *flat(each.points)] for each in self.tracks]
        rules = self.rules and [[*map(flat, kind)] for kind in self.rules]
        content = {"lines": lines, "rules": rules, "partial": self.is_partial}
        return LayoutLabel(json.dumps(content, separators=(",", ":")))

    @classmethod
    def decode(cls, text: str) -> Self:
        try:
            content = json.loads(text)
            tracks = [Track(_path(rest), float(height)) for height, *rest in content["lines"]]
            rules = content["rules"] and Rules(*([*map(_path, kind)] for kind in content["rules"]))
            if not all(0 < track.height < np.inf for track in tracks):
                raise ValueError
            return cls(tracks, rules, bool(content["partial"]))
        except (ValueError, TypeError, KeyError):
            raise HwrkitError("is no layout. Run prepare-data --kind=layout again.") from None


def labels_of(data: DataDir, key: str) -> Labels:
    with located(f"{data.path / LAYOUTS}, key {key}"):
        return Labels.decode(data.tables[LAYOUTS][key])


def read_layouts(
    source: Source, options: ReadOptions, is_partial: bool = False
) -> Iterator[Record]:
    """Yield a sample for each ALTO or PAGE file that has lines. It need not have their texts."""
    for name, page, image in pages_of(source, options):
        if not page.lines:  # which is likelier to be unfinished than blank
            continue
        factor = int(median([*map(line_height, page.lines)]) // _MEASURED_HEIGHT)
        view = View.of(image).reduced(factor)
        lit = ready_to_cut(view.image)
        if tracks := tracks_of(Move(np.linalg.inv(view.to_original), view.size).page(page), lit):
            yield as_record(name, lit, Labels(tracks, is_partial=is_partial))


def as_record(name: str, lit: Array, labels: Labels) -> Record:
    """Shrink a page to the size at which it is stored."""
    scale = STORED_HEIGHT / usual_height(labels.tracks) if labels.tracks else 1
    view = View.of(lit).scaled(min(scale, 1))
    return Record(name, view.image, labels.moved(np.linalg.inv(view.to_original)).encode())


def tracks_of(page: Page, lit: Array) -> list[Track]:
    """Measure each line's track in its ink, since people draw lines under, through or over that."""
    tracks = [track for line in page.lines if (track := _measured(line, lit))]
    usual = usual_height(tracks) if tracks else 0

    def steadied(track: Track) -> Track:
        own_share = track.length / (track.length + _SURE_LENGTH * usual)
        return track._replace(height=usual * (track.height / usual) ** own_share)

    return [*map(steadied, tracks)]


def _measured(line: Line, lit: Array) -> Track | None:
    crop = cut_line(lit, line)
    if min(crop.image.shape) < 8 or not (found := TextLine.find(crop.image)):
        return None
    left, right = np.multiply((found.left, found.right), found.shrinkage)
    if line.baseline:
        drawn = mapped(np.linalg.inv(crop.to_page), as_points(line.baseline))[:, 0]
        left, right = max(left, drawn.min()), min(right, drawn.max())
    if right - left < 1:
        return None
    height = min(SPREADS * found.spread * found.shrinkage, _MAX_HEIGHT * line_height(line) + 1)
    x = np.linspace(left, right, int((right - left) / (_STEP * height)) + 2)
    y = np.interp(x / found.shrinkage, np.arange(len(found.centre)), found.centre) + 0.5
    return Track(mapped(crop.to_page, np.column_stack([x, y * found.shrinkage])), height)


def _path(numbers: Sequence[float]) -> Array:
    points = np.array(numbers, float).reshape(-1, 2)
    if len(points) < 2 or not (abs(points) < 1e6).all():
        raise ValueError
    return points
