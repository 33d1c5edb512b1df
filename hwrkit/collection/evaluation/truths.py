"""What is known to be true of each page, and its comparison with a model's or a stored reading."""

import logging
import posixpath
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hwrkit.collection.evaluation.comparing import (
    Comparison,
    of_layout,
    of_table,
    of_transcript,
    of_true_lines,
)
from hwrkit.collection.inputs import Input
from hwrkit.collection.listing import list_inputs
from hwrkit.collection.results import page_name
from hwrkit.collection.stored import find_stored, written_beside
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Page
from hwrkit.document.formats import FORMATS
from hwrkit.document.formats.csv_table import read_rows
from hwrkit.document.moving import fitted_to, resized, with_polygons
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader

if TYPE_CHECKING:
    from PIL.Image import Image

log = logging.getLogger(__name__)

_PLAIN = (".txt", ".csv")


class Truth(NamedTuple):
    """A page with its lines in ALTO or PAGE, or else with a transcript or a table beside it."""

    source: Input
    number: int = 0
    lines: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()

    @property
    def name(self) -> str:
        return page_name(self.source, self.number)

    def image(self) -> Array:
        return self.source.scan(self._scan_number).file.grey(self._scan_number)

    def picture(self) -> "Image":
        """Decode its image in its colours."""
        return self.source.scan(self._scan_number).file.picture(self._scan_number)

    @property
    def _scan_number(self) -> int:
        return self.source.numbers[0] if self.source.is_layout else self.number

    def page_on(self, image: Array) -> Page | None:
        """Give its true lines in the pixels of its image, if it has a layout."""
        layout = self.source.layout
        return _trusted(fitted_to(layout, image)) if layout else None

    def compared_with_model(self, reader: PageReader) -> Comparison:
        if self.source.member.lower().endswith(_PLAIN):
            raise HwrkitError(f"{self.source.place}: has no image. Put one beside it.")
        image = self.image()
        if not (true := self.page_on(image)):
            return self.compared(None, reader.read(image))
        read = replace(reader, keeps_checked=False).fill_in(image, true) if true.lines else true
        true_lines, sure_words = of_true_lines(true.lines, read.lines)
        compared = self.compared(true, reader.read(image))
        return replace(compared, true_lines=true_lines, sure_words=sure_words)

    def compared_with_results(self, folder: Path) -> Comparison:
        """Compare it with its result in a folder. A page without one counts as read blank."""
        true = _trusted(with_polygons(self.source.stored)) if self.source.is_layout else None
        if not (found := find_stored(folder, self.source, self.number)):
            log.warning("%s: has no result in %s, so all of it counts as missed", self.name, folder)
            return self.compared(true, Page(width=0, height=0))
        if true and true.width and true.height and found.width and found.height:
            found = resized(found, (true.width, true.height))
        compared = self.compared(true, found)
        if true and true.lines and _has_same_lines(true, found):
            true_lines, sure_words = of_true_lines(true.lines, found.lines)
            return replace(compared, true_lines=true_lines, sure_words=sure_words)
        return compared

    def compared(self, true: Page | None, found: Page) -> Comparison:
        """Compare a page that was read from the image alone. `true` is in the same pixels."""
        if true and (not found.lines or any(line.polygon or line.baseline for line in found.lines)):
            return of_layout(self.name, true, found)
        compared = of_transcript(self.name, true.text.split("\n") if true else self.lines, found)
        if not self.rows:
            return compared
        cells = of_table(self.name, self.rows, found).cells
        return (
            replace(compared, cells=cells)
            if self.lines
            else Comparison(name=self.name, cells=cells)
        )


def list_truths(paths: Sequence[str], results: Path | None = None) -> list[Truth]:
    """List the pages at some paths that have a truth. What lies in `results` is none."""
    truths = []
    without = 0
    for source in (each for path in paths for each in _inputs(path, results)):
        found = list(_truths_of(source))
        truths += found
        without += not found
    if not truths:
        raise HwrkitError(
            f"{paths[0]}: holds no true page. Give ALTO or PAGE, or images with NAME.txt."
        )
    if without:
        log.info("passed over %d files that have no transcript", without)
    return truths


def _inputs(path: str, results: Path | None) -> list[Input]:
    """List the pages at a path. A transcript stands for its image, or for itself without one."""
    source = Source(path)
    if source.is_single_file and path.lower().endswith(_PLAIN):
        beside = sorted(Path(path).parent.iterdir())
        images = (
            each for each in beside if each.stem == Path(path).stem and is_image_name(each.name)
        )
        return list_inputs([str(next(images, path))])
    if source.is_single_file or any(is_image_name(m) or m.endswith(".xml") for m in source.members):
        return list_inputs([path], results)
    plain = (member for member in source.members if member.lower().endswith(_PLAIN))
    return [Input(path, each, source.place(each), posixpath.splitext(each)[0]) for each in plain]


def _truths_of(source: Input) -> Iterator[Truth]:
    if source.is_layout:
        yield Truth(source)
        return
    text, table = (written_beside(source, suffix) for suffix in _PLAIN)
    pages = FORMATS["text"].read(*text).pages if text else ()
    rows = read_rows(*table, delimiter=None) if table else ()
    for number in source.numbers if text or table else ():
        own = pages if source.page_count == 1 else pages[number : number + 1]
        lines = [line.text for page in own for line in page.lines]
        if lines or rows:
            yield Truth(source, number, lines, rows)


def _trusted(page: Page) -> Page:
    """Drop the texts that are only guesses, from a page of which some lines are checked."""
    if not any(line.is_checked for line in page.lines):
        return page
    return page.with_lines(
        line if line.is_by_a_person else replace(line, text="", words=()) for line in page.lines
    )


def _has_same_lines(true: Page, found: Page) -> bool:
    def ends(page: Page) -> Array:
        paths = (line.baseline or line.polygon or ((0, 0),) for line in page.lines)
        return np.array([(*path[0], *path[-1]) for path in paths])

    return len(true.lines) == len(found.lines) and np.allclose(ends(true), ends(found), atol=2)
