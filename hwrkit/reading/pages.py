"""Read a page, as an image or as ink."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hwrkit.document.cropping import cut_line
from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import as_points, box_around
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import Move, fitted_to
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array
from hwrkit.layout.segmenter import Segmentation, Segmenter, open_segmenter
from hwrkit.layout.stroke_lines import group_strokes
from hwrkit.layout.view import View
from hwrkit.reading.recogniser import Recogniser
from hwrkit.search.places import renumbered

MIN_UPRIGHT_CONFIDENCE = 0.55  # a page that is read less surely is tried the other ways up
MIN_ROTATION_GAIN = 0.06  # of confidence, which chance alone seldom gives
ORIENTATION_LINES = 4  # the longest, on which each way up is tried
PRIOR_SYMBOLS = 3  # with no confidence, added to a page's so that a few letters prove little
# A line with fewer letters may be a blot or the paper's edge, and needs that much confidence.
MIN_SAFE_LETTERS = 4
MIN_SHORT_LINE_CONFIDENCE = 0.15


@dataclass(frozen=True)
class PageReader:
    """Has a segmenter find the lines of a page, and a recogniser read them.

    Lines below `min_confidence` are left out. Those that a person has checked are not read again,
    if it `keeps_checked`.
    """

    recogniser: Recogniser
    segmenter: Segmenter = field(default_factory=open_segmenter)
    min_confidence: float = 0.0
    keeps_checked: bool = True

    def read(self, image: Array) -> Page:
        """Find and read the lines of a grey image. Those that are no writing are left out."""
        self.check_reads_images()
        found = self.segmenter.segment(image)
        lines = _read_lines(self.recogniser, found.view, found.page.lines, image)
        is_doubtful = lines and _mean_confidence(lines) < MIN_UPRIGHT_CONFIDENCE
        if is_doubtful and (turned := self._turned_upright(found, image)):
            found = turned
            lines = _read_lines(self.recogniser, found.view, found.page.lines, image)
        are_writing = _are_writing(lines, [*map(found.strokes_across, found.page.lines)])
        page = Move(found.view.to_original, _size_of(image)).page(found.page)
        page = page.with_lines(
            place.with_text_of(line) if is_writing and self._is_sure(line) else None
            for place, line, is_writing in zip(page.lines, lines, are_writing, strict=True)
        )
        return replace(page, regions=tuple(filter(_has_content, page.regions)))

    def fill_in(self, image: Array, layout: Page) -> Page:
        """Read the lines that a stored page has. An unsure one stays, without a text."""
        self.check_reads_images()
        page = fitted_to(layout, image)
        lines = _read_lines(self.recogniser, View.of(ready_to_cut(image)), page.lines, image)
        page = Move(np.eye(3), _size_of(image)).page(page)  # which rounds its points
        return page.with_lines(map(self._filled, page.lines, lines))

    def read_ink(self, ink: Ink) -> Page:
        """Group strokes into lines, and read them. Points stay in the ink's own units."""
        strokes = ink.strokes
        groups = group_strokes(strokes)
        readings = self.recogniser.read([Ink([strokes[n] for n in group]) for group in groups])
        lines = tuple(
            Line(polygon=box_around(word.polygon for word in reading.words)).with_text_of(
                replace(reading, words=renumbered(reading.words, group))
            )
            for group, reading in zip(groups, readings, strict=True)
            if reading.words and self._is_sure(reading)
        )
        width, height = np.ceil(ink.box or ink.points[:, :2].max(0)).astype(int).tolist()
        return Page(width=width, height=height, regions=(Region(lines=lines),))

    def check_reads_images(self) -> None:
        self.recogniser.check(np.zeros((1, 1), np.uint8))

    def _filled(self, stored: Line, read: Line) -> Line:
        if stored.is_checked and self.keeps_checked:
            return stored
        return stored.with_text_of(
            read if self._is_sure(read) else Line(confidence=read.confidence)
        )

    def _is_sure(self, line: Line) -> bool:
        return line.confidence >= self.min_confidence

    def _turned_upright(self, found: Segmentation, image: Array) -> Segmentation | None:
        """Find another way up in which the longest lines read clearly better, if there is one."""
        recogniser = self.recogniser.unconstrained()

        def confidence(each: Segmentation) -> float:
            longest = sorted(each.page.lines, key=_width_of, reverse=True)[:ORIENTATION_LINES]
            return _mean_confidence(_read_lines(recogniser, each.view, longest, image))

        best = None
        to_beat = confidence(found) + MIN_ROTATION_GAIN
        for turned in found.other_orientations():
            if (reached := confidence(turned)) > to_beat:
                best = turned
                to_beat = reached
        return best


def _read_lines(
    recogniser: Recogniser, view: View, lines: Sequence[Line], image: Array
) -> list[Line]:
    """Read lines that lie in a view of `image`. The words are placed in `image` itself."""
    crops = [cut_line(view.image, line) for line in lines]
    readings = []
    for crop, reading in zip(crops, recogniser.read([crop.image for crop in crops]), strict=True):
        move = Move(view.to_original @ crop.to_page, _size_of(image))
        readings.append(replace(reading, words=tuple(map(move.word, reading.words))))
    return readings


def _mean_confidence(lines: Sequence[Line]) -> float:
    """Average the words' confidences by their lengths. A word's first symbol proves nothing."""
    words = [word for line in lines for word in line.words]
    total = sum(word.confidence * (len(word.text) - 1) for word in words)
    return total / (sum(len(word.text) - 1 for word in words) + PRIOR_SYMBOLS)


def _are_writing(lines: Sequence[Line], strokes_across: Sequence[int]) -> Array:
    """Tell each line from a part of a drawing, whose outline cuts more strokes than it has letters.

    On a page that is mostly drawing, no short line counts.
    """
    letters = np.array([sum(map(str.isalnum, line.text)) for line in lines])
    is_drawn = np.array(strokes_across) > letters
    is_sure = np.array([line.confidence for line in lines]) >= MIN_SHORT_LINE_CONFIDENCE
    is_long = letters >= MIN_SAFE_LETTERS
    trusts_short_lines = is_drawn.sum() <= max((is_long & ~is_drawn).sum(), 1)
    return ~is_drawn & (is_long | (is_sure & (letters > 0) & trusts_short_lines))


def _has_content(region: Region) -> bool:
    return bool(region.lines or region.regions) or region.type != "text"


def _width_of(line: Line) -> float:
    return float(np.ptp(as_points(line.baseline or line.polygon)[:, 0]))


def _size_of(image: Array) -> tuple[int, int]:
    return image.shape[1], image.shape[0]
