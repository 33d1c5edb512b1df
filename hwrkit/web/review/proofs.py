"""The pages that are being proofread. Once a page is corrected, its ALTO file is what counts."""

import io
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from PIL import Image

from hwrkit.collection.inputs import Input
from hwrkit.collection.results import correction_path, save_extended
from hwrkit.document.cropping import cut_line
from hwrkit.document.elements import Document, Line, Page
from hwrkit.document.formats import alto
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.geometry import as_points, as_polygon
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import fitted_to
from hwrkit.document.placing import placed_on
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write, locked
from hwrkit.io.images import Scan
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader
from hwrkit.text.normal_forms import tidy_text

MIN_SURE_CONFIDENCE = 0.8  # a word below it is marked as doubtful
_SHOWN_SIDE = 2000  # pixels


class Proof:
    """One page under correction. Requests may come on several threads."""

    def __init__(self, source: Input, reader: PageReader, output: Path | None) -> None:
        self.source = source
        self.path = correction_path(source, output)
        self._reader = reader
        self._copies_image = output is not None
        self._draft: Page | None = None
        self._lock = threading.RLock()

    def describe(self) -> dict[str, Any]:
        page = self._page()
        lines = [
            {
                "text": line.text,
                "polygon": as_polygon(as_points(line.polygon)),
                "doubtful": [
                    number
                    for number, word in enumerate(line.words)
                    if word.confidence < MIN_SURE_CONFIDENCE and not line.is_checked
                ],
                "checked": line.is_checked,
            }
            for line in page.lines
        ]
        return {
            "width": page.width,
            "height": page.height,
            "lines": lines,
            "saves_to": str(self.path),
        }

    def picture(self) -> bytes:
        file, number = _scan_of(self.source)
        image = file.picture(number)
        image.thumbnail((_SHOWN_SIDE, _SHOWN_SIDE))
        return _jpeg(image)

    def line_picture(self, number: int) -> bytes:
        line = self._line(self._page(), number)
        return _jpeg(Image.fromarray(cut_line(_lit(self.source), line).image))

    def correct(self, number: int, text: str) -> None:
        """Give a line a person's text, mark it as checked, and save the page."""
        with self._lock, locked(self.path):
            page = self._page()
            lines = list(page.lines)
            checked = Line(text=tidy_text(text), is_checked=True)
            lines[number] = self._line(page, number).with_text_of(checked)
            content = alto.write(Document(pages=(page.with_lines(lines),)))
            image = self.path.with_name(self.source.image_name)
            if self._copies_image and not image.exists():
                with atomic_write(image) as stream:
                    stream.write(_scan_of(self.source).file.content)
            save_extended(self.path, content, self.source)

    def _line(self, page: Page, number: int) -> Line:
        if number >= len(page.lines):
            raise HwrkitError(f"{self.path}: has no line {number + 1}. Reload the page.")
        return page.lines[number]

    def _page(self) -> Page:
        """Give the page as it is saved, or else its draft, in pixels of its image."""
        with self._lock:
            saved = None
            if self.path.exists():
                saved = _stored(self.path.read_bytes(), str(self.path), self.source)
            if saved and saved.text:
                return saved
            self._draft = self._draft or self._first_draft(saved or self.source.layout)
            return self._draft

    def _first_draft(self, stored: Page | None) -> Page:
        """Take a stored page's text if it has any, and otherwise read the page."""
        file, number = _scan_of(self.source)
        image = file.grey(number)
        if stored and stored.text:
            page = fitted_to(stored, image)
        elif stored and stored.lines:
            page = self._reader.fill_in(image, stored)
        else:
            page = self._reader.read(image)
        # Corrections are saved as ALTO 4, so only such a file can take them in.
        kept = page.source if page.source and alto.is_alto_4(page.source.content) else None
        return replace(
            page, image_name=self.source.image_name, image_number=number + 1, source=kept
        )


def open_proofs(inputs: Sequence[Input], reader: PageReader, output: Path | None) -> list[Proof]:
    proofs = [Proof(source, reader, output) for source in inputs]
    if len({proof.path for proof in proofs}) < len(proofs):
        raise HwrkitError("two inputs would be saved under one name. Give their common folder.")
    return proofs


@lru_cache(4)
def _stored(content: bytes, name: str, source: Input) -> Page:
    """Parse a saved page once for all the requests for its lines."""
    return fitted_to(placed_on(read_layout(content, name), _scan_of(source), name), _lit(source))


@lru_cache(4)
def _lit(source: Input) -> Array:
    file, number = _scan_of(source)
    return ready_to_cut(file.grey(number))


def _scan_of(source: Input) -> Scan:
    if source.numbers[1:]:
        raise HwrkitError(
            f"{source.place}: has several pages. Run read --format=alto --output=DIR on it, "
            "and review DIR."
        )
    return source.scan(source.numbers[0])


def _jpeg(image: Image.Image) -> bytes:
    image.save(stream := io.BytesIO(), "JPEG", quality=88)
    return stream.getvalue()
