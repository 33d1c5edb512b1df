"""All the pages that one run of `review` serves, and the model that reads them."""

import io
import re
import zipfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from hwrkit.collection.inputs import Input
from hwrkit.collection.listing import natural_key
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS
from hwrkit.errors import HwrkitError
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.system.lines.model import LineModel
from hwrkit.web.review.proof import Proof, content_of

_LINES = re.compile(rb"<(?:\w+:)?TextLine\b([^>]*)>")
_CHECKED = re.compile(rb"""\bCS\s*=\s*["'](?:true|1)""")
_CONFIDENCES = re.compile(rb"""\bWC\s*=\s*["']([01]?\.\d+|[01])["']""")


class Progress(NamedTuple):
    lines: int
    checked: int
    sureness: float  # the mean confidence of its words


class Folder:
    """`proofs` are in the order of their inputs, by which the first routes number them."""

    def __init__(self, inputs: Sequence[Input], reader: PageReader, output: Path | None) -> None:
        self.reader = reader
        self.proofs = [
            Proof(source, number, output)
            for source in inputs
            for number in ((None,) if source.is_layout else source.numbers)
        ]
        self._by_key = {proof.key: proof for proof in self.proofs}
        if len(self._by_key) < len(self.proofs):
            raise HwrkitError("two inputs would be saved under one name. Give their common folder.")
        self.in_order = sorted(
            self.proofs, key=lambda each: natural_key(each.path.with_suffix("").as_posix())
        )
        self.home = output or min(
            (each.path.parent for each in self.proofs), key=lambda path: len(path.parts)
        )
        self._ahead = ThreadPoolExecutor(1)

    @property
    def model(self) -> LineModel:
        assert isinstance(self.reader.recogniser, ModelRecogniser)
        return self.reader.recogniser.model

    def use(self, model: LineModel) -> None:
        """Read with another model from now on."""
        self.reader = replace(self.reader, recogniser=ModelRecogniser(model))
        for proof in self.proofs:
            proof.draft = None

    def get(self, key: str) -> Proof | None:
        return self._by_key.get(key)

    def read_ahead(self, proof: Proof) -> None:
        """Have the next page read. If it is bad, it says so when it is opened."""
        for following in self.in_order[self.in_order.index(proof) + 1 :][:1]:
            self._ahead.submit(following.page, self.reader)

    def progress(self) -> dict[str, Progress]:
        """Count the lines of each page that has been read, by its key."""
        counts = {}
        for proof in self.proofs:
            if proof.path.exists():
                status = proof.path.stat()
                counts[proof.key] = _stored_progress(proof.path, status.st_mtime_ns, status.st_size)
            elif proof.draft:
                counts[proof.key] = _progress_of(proof.draft)
        return counts

    def exported(self, proofs: Sequence[Proof], format_name: str) -> tuple[bytes, str]:
        """Write some pages as one file, and give its suffix. Those that are unread are read."""
        pages = [self._with_scan(proof) for proof in proofs]
        names = [
            proof.path.relative_to(self.home)
            if proof.path.is_relative_to(self.home)
            else Path(proof.path.name)
            for proof in proofs
        ]
        if format_name == "text":
            return FORMATS["text"].write(Document(pages=tuple(pages))), ".txt"
        if format_name == "pdf":
            from hwrkit.document.formats.pdf_book import bound

            return bound(pages, [str(name.with_suffix("")) for name in names]), ".pdf"
        if len(pages) == 1:
            return content_of(pages[0]), ".xml"
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, page in zip(names, pages, strict=True):
                archive.writestr(name.as_posix(), content_of(page))
        return content.getvalue(), ".zip"

    def _with_scan(self, proof: Proof) -> Page:
        return replace(proof.page(self.reader), scan=partial(proof.source.scan, proof.number))


@lru_cache(100_000)
def _stored_progress(path: Path, *version: int) -> Progress:
    return _progress_of(path.read_bytes())


def _progress_of(content: bytes) -> Progress:
    """Count without parsing, since a folder may have thousands of files."""
    lines = _LINES.findall(content)
    confidences = [*map(float, _CONFIDENCES.findall(content))] or [1.0]
    checked = sum(bool(_CHECKED.search(line)) for line in lines)
    return Progress(len(lines), checked, round(sum(confidences) / len(confidences), 3))
