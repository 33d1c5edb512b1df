"""Read a page, as an image or as ink."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Self

import numpy as np

from hwrkit.document.cropping import cut_line
from hwrkit.document.cutting import shared_out, takes_lines
from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import as_points, box_around
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import Move, fitted_to
from hwrkit.document.receipts import bears_our_mark
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array
from hwrkit.layout.segmenter import Segmentation, Segmenter
from hwrkit.layout.stroke_lines import group_strokes
from hwrkit.layout.view import View
from hwrkit.reading.recogniser import Recogniser, mean_confidence
from hwrkit.reading.segmenters import open_segmenter
from hwrkit.reading.show_through import darkness_of_back, without_back
from hwrkit.reading.tables import columns_of
from hwrkit.search.places import renumbered

MIN_UPRIGHT_CONFIDENCE = 0.55  # a page that is read less surely is tried the other ways up
ORIENTATION_LINES = 4  # the longest, on which each way up is tried


@dataclass(frozen=True)
class PageReader:
    """Has a segmenter find the lines of a page, and a recogniser read them.

    Lines below `min_confidence` are left out. Those that a person has checked are not read again,
    if it `keeps_checked`. `rotate` is as for `Segmenter.segment`.
    """

    recogniser: Recogniser
    segmenter: Segmenter = field(default_factory=open_segmenter)
    min_confidence: float = 0.0
    keeps_checked: bool = True
    rotate: int | None = None

    def read(self, image: Array) -> Page:
        """Find and read the lines of a grey image. Those that are no writing are left out."""
        self.check_reads_images()
        found = self._in_order(self.segmenter.segment(image, self.rotate))
        page = self._read_found(found, image)
        if back := darkness_of_back(found, page.lines, self.recogniser.unconstrained()):
            found = self._in_order(self.segmenter.segment(without_back(image, back), self.rotate))
            page = self._read_found(found, image)
        is_doubtful = page.lines and mean_confidence(page.lines) < MIN_UPRIGHT_CONFIDENCE
        if is_doubtful and self.rotate is None and (turned := self._turned_upright(found, image)):
            found = self._in_order(turned)
            page = self._read_found(found, image)
        page = self._without_non_text(found, page)
        return replace(page, regions=tuple(filter(_has_content, page.regions)))

    def fill_in(self, image: Array, layout: Page) -> Page:
        """Read the lines that a stored page has. An unsure one stays, without a text.

        If it has none, they are found inside its regions, or without those on the whole page.
        """
        self.check_reads_images()
        page = fitted_to(layout, image)
        if not page.lines and not (layout.source and bears_our_mark(layout.source.content)):
            return self._with_found_lines(image, page)
        view = View.of(ready_to_cut(image))
        page = _read_page(self.recogniser, view, page, image, self.keeps_checked)
        return page.with_lines(map(self._emptied_if_unsure, page.lines))

    def read_lines(self, lit: Array, lines: Sequence[Line]) -> list[Line]:
        """Read some lines of a page that is evenly lit already."""
        return _read_lines(self.recogniser, View.of(lit), lines, lit)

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

    def with_depth(self, depth: int) -> Self:
        """Give a reader whose lines keep posteriorgrams of that depth."""
        return replace(self, recogniser=self.recogniser.with_depth(depth))

    @property
    def identity(self) -> str:
        """A name that changes with its models and its turn."""
        finder = getattr(self.segmenter, "identity", type(self.segmenter).__name__)
        return f"{self.recogniser.identity} {finder} {self.rotate}"

    def check_reads_images(self) -> None:
        self.recogniser.check(np.zeros((1, 1), np.uint8))

    def _in_order(self, found: Segmentation) -> Segmentation:
        return found.from_the_right() if self.recogniser.direction == "rtl" else found

    def _read_found(self, found: Segmentation, image: Array) -> Page:
        return _read_page(self.recogniser, found.view, found.page, image)

    def _with_found_lines(self, image: Array, page: Page) -> Page:
        if not any(map(takes_lines, page.walk())):
            found = self.read(image).regions
            return replace(page, regions=(*page.regions, *(replace(each, id="") for each in found)))
        segmented = self._in_order(self.segmenter.segment(image, self.rotate))
        page = shared_out(segmented.page_on(image).lines, page)
        page = _read_page(self.recogniser, View.of(ready_to_cut(image)), page, image)
        return page.with_lines(
            line if line.text and self._is_sure(line) else None for line in page.lines
        )

    def _without_non_text(self, found: Segmentation, page: Page) -> Page:
        are_writing = found.are_writing(page.lines)
        return page.with_lines(
            line if is_writing and self._is_sure(line) else None
            for line, is_writing in zip(page.lines, are_writing, strict=True)
        )

    def _emptied_if_unsure(self, line: Line) -> Line:
        is_kept = line.is_corrected or self._is_sure(line)
        return line if is_kept else line.with_text_of(Line(confidence=line.confidence))

    def _is_sure(self, line: Line) -> bool:
        return line.confidence >= self.min_confidence

    def _turned_upright(self, found: Segmentation, image: Array) -> Segmentation | None:
        """Find another way up in which the longest lines read clearly better, if there is one."""
        recogniser = self.recogniser.unconstrained()

        def confidence(each: Segmentation) -> float:
            longest = sorted(each.page.lines, key=_width_of, reverse=True)[:ORIENTATION_LINES]
            return mean_confidence(_read_lines(recogniser, each.view, longest, image))

        rivals = [(confidence(turned), turned) for turned in found.other_orientations()]
        reached, best = max(rivals, key=itemgetter(0), default=(0, None))
        return best if best and reached > confidence(found) + found.min_turning_gain else None


def _read_page(
    recogniser: Recogniser, view: View, page: Page, image: Array, keeps_checked: bool = False
) -> Page:
    """Read a page that lies in a view of `image`, and move it to `image` itself."""
    if page.tables:
        recogniser = recogniser.with_columns([*columns_of(page)])
    readings = _read_lines(recogniser, view, page.lines, image)
    moved = Move(view.to_original, _size_of(image)).page(page)
    return moved.with_lines(
        place if place.is_corrected and keeps_checked else place.with_text_of(reading)
        for place, reading in zip(moved.lines, readings, strict=True)
    )


def _read_lines(
    recogniser: Recogniser, view: View, lines: Sequence[Line], image: Array
) -> list[Line]:
    """Read lines that lie in a view of `image`. The words are placed in `image` itself."""
    crops = [cut_line(view.image, line) for line in lines]
    readings = []
    for crop, reading in zip(crops, recogniser.read([crop.image for crop in crops]), strict=True):
        move = Move(view.to_original @ crop.to_page, _size_of(image))
        readings.append(replace(reading, words=move.words(reading.words)))
    return readings


def _has_content(region: Region) -> bool:
    return bool(region.lines or region.regions) or region.type != "text"


def _width_of(line: Line) -> float:
    return float(np.ptp(as_points(line.baseline or line.polygon)[:, 0]))


def _size_of(image: Array) -> tuple[int, int]:
    return image.shape[1], image.shape[0]
