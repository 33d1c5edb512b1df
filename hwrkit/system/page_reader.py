"""Read a page, as an image or as ink, with a model for lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from hwrkit.corpora.documents import Document
from hwrkit.corpora.layout import LayoutLine, box_polygon, clipped
from hwrkit.corpora.line_cutting import cut_line, ready_to_cut
from hwrkit.errors import located
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array
from hwrkit.page.finding import Writing
from hwrkit.page.results import Line, Page
from hwrkit.page.stroke_lines import group_strokes
from hwrkit.page.view import View, mapped
from hwrkit.search.line_decoder import LineDecoder
from hwrkit.search.readings import Character, Polygon, Reading, Word, as_polygon, renumbered
from hwrkit.system.line_model import LineModel

# Of `_sureness`. A page that is read less surely than the first is tried the other ways up, and
# is turned if that is surer by the second.
_UPRIGHT, _SURER = 0.55, 0.06
_TRIED_LINES = 4
_STRAY_CONFIDENCE, _STRAY_LENGTH = 0.15, 4  # a line below both is a blot or the paper's edge


@dataclass(frozen=True)
class PageReader:
    model: LineModel
    decoder: LineDecoder | None = None  # with a pattern or a list of words

    def read_document(self, document: Document) -> list[Page]:
        if document.is_ink:
            return [self.read_ink(ink) for ink in document.inks()]
        with located(document.place):
            self._check_reads_images()
        if layout := document.layout:
            return [self.fill_in(image, layout.lines_on(image)) for image in document.images()]
        return [self.read(image) for image in document.images()]

    def read(self, image: Array) -> Page:
        """Find the lines, and read them."""
        self._check_reads_images()
        writing = Writing.find(image)
        shapes = writing.lines()
        readings = self._read_shapes(writing.view, shapes, self.decoder)
        if shapes and _sureness(readings) < _UPRIGHT:
            best = self._right_way_up(writing, shapes)
            if best[0] is not writing:
                writing, shapes = best
                readings = self._read_shapes(writing.view, shapes, self.decoder)
        cut_strokes = [writing.strokes_across(shape.polygon) for shape in shapes]
        are_writing = _are_writing([reading for reading, _ in readings], cut_strokes)
        lines = list(compress(zip(shapes, readings, strict=True), are_writing))
        return _page(image, writing.view, lines)

    def read_ink(self, ink: Ink) -> Page:
        """Group the strokes into lines, and read them. Points stay in the ink's own units."""
        strokes, lines = ink.strokes, []
        groups = group_strokes(strokes)
        inks = [Ink([strokes[number] for number in group]) for group in groups]
        for group, reading in zip(groups, self.model.read(inks, 1, self.decoder), strict=True):
            if reading.words:
                corners = np.vstack([word.polygon for word in reading.words])
                polygon = as_polygon(box_polygon(*corners.min(axis=0), *corners.max(axis=0)))
                lines.append(Line(*reading[:2], polygon, renumbered(reading.words, group), ()))
        return Page(
            tuple(lines), *np.ceil(ink.box or ink.points[:, :2].max(0)).astype(int).tolist()
        )

    def fill_in(self, image: Array, shapes: Sequence[LayoutLine]) -> Page:
        """Read lines that are known. All are kept."""
        view = View.of(ready_to_cut(image))
        readings = self._read_shapes(view, shapes, self.decoder)
        return _page(image, view, list(zip(shapes, readings, strict=True)))

    def _check_reads_images(self) -> None:
        self.model.system.front_end.check(np.zeros((1, 1), np.uint8))

    def _read_shapes(
        self, view: View, shapes: Sequence[LayoutLine], decoder: LineDecoder | None
    ) -> list[tuple[Reading, Array]]:
        """Each with the matrix from its points to the view's."""
        cuts = [cut_line(view.image, shape.polygon, shape.baseline) for shape in shapes]
        readings = self.model.read([image for image, _ in cuts], 1, decoder)
        return list(zip(readings, (matrix for _, matrix in cuts), strict=True))

    def _right_way_up(
        self, writing: Writing, shapes: list[LayoutLine]
    ) -> tuple[Writing, list[LayoutLine]]:
        """The model tells, by how surely it reads the longest lines."""

        def sureness(page: Writing, lines: list[LayoutLine]) -> float:
            longest = sorted(lines, key=lambda line: -np.ptp(line.baseline[:, 0]))[:_TRIED_LINES]
            return _sureness(self._read_shapes(page.view, longest, None))

        best, bar = (writing, shapes), sureness(writing, shapes) + _SURER
        for quarters in (2,) if writing.is_clearly_level else (2, 1, 3):
            turned = writing.turned(quarters)
            lines = turned.lines()
            if (found := sureness(turned, lines)) > bar:
                best, bar = (turned, lines), found
        return best


def _sureness(readings: list[tuple[Reading, Array]]) -> float:
    """The mean confidence of the words, by their lengths. Few characters prove little."""
    words = [word for reading, _ in readings for word in reading.words]
    total = sum(word.confidence * (len(word.text) - 1) for word in words)
    return total / (sum(len(word.text) - 1 for word in words) + 3)


def _are_writing(readings: list[Reading], cut_strokes: list[int]) -> Array:
    """A drawing's strokes go on outside the lines that are found in it."""
    letters = np.array([sum(map(str.isalnum, reading.text)) for reading in readings])
    is_drawn = np.array(cut_strokes) > letters
    is_sure = np.array([reading.confidence for reading in readings]) >= _STRAY_CONFIDENCE
    is_long = letters >= _STRAY_LENGTH
    trusts_short_lines = is_drawn.sum() <= max((is_long & ~is_drawn).sum(), 1)
    return ~is_drawn & (is_long | (is_sure & (letters > 0) & trusts_short_lines))


def _page(image: Array, view: View, lines: list[tuple[LayoutLine, tuple[Reading, Array]]]) -> Page:
    size = np.array(image.shape[::-1])

    def line_of(shape: LayoutLine, reading: Reading, to_view: Array) -> Line:
        def placed(polygon: Polygon) -> Polygon:
            return as_polygon(mapped(view.to_original @ to_view, np.array(polygon)).clip(0, size))

        words = tuple(
            Word(
                word.text,
                word.confidence,
                placed(word.polygon),
                tuple(Character(each.text, placed(each.polygon)) for each in word.characters),
            )
            for word in reading.words
        )
        polygon = as_polygon(clipped(mapped(view.to_original, shape.polygon), size))
        baseline = as_polygon(mapped(view.to_original, shape.baseline).clip(0, size))
        return Line(*reading[:2], polygon, words, baseline, shape.id, shape.block)

    return Page(tuple(line_of(shape, *read) for shape, read in lines), *size.tolist())
