"""The pages that are being proofread. Once a page is corrected, its ALTO file is all its state."""

import io
import os
import threading
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from PIL import Image

from hwrkit.corpora.documents import Document
from hwrkit.corpora.layout import Layout, LayoutLine
from hwrkit.corpora.line_cutting import cut_line, ready_to_cut
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write
from hwrkit.io.text import tidy_text
from hwrkit.kernels.arrays import Array
from hwrkit.page.alto import as_alto, is_alto_4, with_lines
from hwrkit.page.results import Line, Page
from hwrkit.search.readings import as_polygon
from hwrkit.system.page_reader import PageReader

DOUBTFUL = 0.8  # the confidence below which a word is marked
_SHOWN_SIDE = 2000  # pixels


class Proof:
    """One page. Requests may come on several threads."""

    def __init__(self, document: Document, reader: PageReader, output: Path | None) -> None:
        self.document, self._reader = document, reader
        self.path = _alto_path(document, output)
        self._copies_image = output is not None
        self._draft: bytes | None = None
        self._lock = threading.RLock()

    def describe(self) -> dict[str, Any]:
        height, width = _lit(self.document).shape
        lines = [
            {
                "text": line.text,
                "polygon": as_polygon(line.polygon),
                "doubtful": [n for n, word in enumerate(line.words) if word[1] < DOUBTFUL],
                "checked": line.is_checked,
            }
            for line in self._lines()
        ]
        return {"width": width, "height": height, "lines": lines, "saves_to": str(self.path)}

    def picture(self) -> bytes:
        image = next(self.document.pictures())
        image.thumbnail((_SHOWN_SIDE, _SHOWN_SIDE))
        return _jpeg(image)

    def line_picture(self, number: int) -> bytes:
        line = self._line(number)
        return _jpeg(Image.fromarray(cut_line(_lit(self.document), line.polygon, line.baseline)[0]))

    def correct(self, number: int, text: str) -> None:
        """Save the page, with that line's text as checked."""
        with self._lock:
            line = _checked(self._line(number)._replace(text=tidy_text(text)))
            content = with_lines(self._alto(), str(self.path), self._blank(), {number: line})
            image = self.path.with_name(self.document.image_name)
            if self._copies_image and not image.exists():
                with atomic_write(image) as stream:
                    stream.write(self.document.image_file())
            with atomic_write(self.path) as stream:
                stream.write(content)

    def _line(self, number: int) -> LayoutLine:
        if number >= len(lines := self._lines()):
            raise HwrkitError(f"{self.path}: has no line {number + 1}. Reload the page.")
        return lines[number]

    def _lines(self) -> list[LayoutLine]:
        return _parsed(self._alto(), str(self.path)).lines_on(_lit(self.document))

    def _blank(self) -> Page:
        return Page((), *_lit(self.document).shape[::-1])

    def _alto(self) -> bytes:
        with self._lock:
            saved = self.path.read_bytes() if self.path.exists() else None
            if saved and any(line.text for line in _parsed(saved, str(self.path)).lines):
                return saved
            self._draft = self._draft or self._first_draft(saved)
            return self._draft

    def _first_draft(self, saved: bytes | None) -> bytes:
        """Lines that have their text keep it. A page without any is read."""
        document, image = self.document, next(self.document.images())
        content = saved or (document.content() if document.layout else None)
        shapes = Layout.parse(content, document.place).lines_on(image) if content else []
        if not (content and shapes):
            return as_alto(self._reader.read(image), document.image_name)
        has_text = any(shape.text for shape in shapes)
        if has_text:
            page = self._blank()._replace(lines=tuple(map(_checked, shapes)))
        else:
            page = self._reader.fill_in(image, shapes)
        if not is_alto_4(content):
            return as_alto(page, document.image_name)
        return with_lines(
            content, document.place, page, {} if has_text else dict(enumerate(page.lines))
        )


def open_proofs(
    documents: Sequence[Document], reader: PageReader, output: Path | None
) -> list[Proof]:
    proofs = [Proof(document, reader, output) for document in documents]
    if len({proof.path for proof in proofs}) < len(proofs):
        raise HwrkitError("two inputs would be saved under one name. Give their common folder.")
    return proofs


def _alto_path(document: Document, output: Path | None) -> Path:
    """NAME.xml, or NAME.alto.xml if that is a file of another kind."""
    if not (output or os.path.exists(document.place)):
        raise HwrkitError(f"{document.origin}: is an archive. Name a folder with --output.")
    path = output / f"{document.stem}.xml" if output else Path(document.place)
    path = path.with_name(f"{Path(document.stem).name}.xml")
    is_foreign = path.exists() and not is_alto_4(path.read_bytes())
    return path.with_suffix(".alto.xml") if is_foreign else path


def _checked(line: LayoutLine) -> Line:
    shape = as_polygon(line.polygon), (), as_polygon(line.baseline)
    return Line(line.text, 1.0, *shape, line.id, line.block)


_parsed = lru_cache(4)(Layout.parse)


@lru_cache(4)
def _lit(document: Document) -> Array:
    pages = document.images()
    image = next(pages)
    if next(pages, None) is not None:
        raise HwrkitError(
            f"{document.place}: has several pages. Run read --format=alto --output=DIR on it, "
            "and review DIR."
        )
    return ready_to_cut(image)


def _jpeg(image: Image.Image) -> bytes:
    image.save(stream := io.BytesIO(), "JPEG", quality=88)
    return stream.getvalue()
