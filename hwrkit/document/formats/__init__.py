"""The files that hold documents. Each format is one module that both reads and writes it.

A module has `read(content, name) -> Document` and `write(document) -> bytes`, and a line in
`FORMATS`. A page that was read from ALTO or PAGE keeps that file as its `source`. Written in the
same format, it changes only the lines there, so all that we do not model stays.
"""

import codecs
from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from hwrkit.document.elements import Document
from hwrkit.errors import HwrkitError, suggest
from hwrkit.io.atomic import StrPath


class Format(NamedTuple):
    """A format's module, which is imported on first use, and what its files can hold."""

    module: str
    suffix: str
    holds_ink: bool = False  # which has no image
    has_file_for_each_page: bool = False
    names_its_image: bool = False  # so that a page of a book needs an image of its own
    file_start: bytes = b""  # which a file has before what `write` gives

    def read(self, content: bytes, name: str) -> Document:
        """Parse a file. `name` is for errors."""
        return import_module(f"{__name__}.{self.module}").read(content, name)

    def write(self, document: Document) -> bytes:
        return import_module(f"{__name__}.{self.module}").write(document)

    def files(self, document: Document) -> list[bytes]:
        """Write a document as one file, or as one for each of the `parts` that its module makes."""
        parts = getattr(import_module(f"{__name__}.{self.module}"), "parts", lambda whole: [whole])
        return [self.file_start + self.write(part) for part in parts(document)]


FORMATS = {
    "text": Format("plain_text", ".txt", holds_ink=True),
    "json": Format("json_text", ".json", holds_ink=True),
    "alto": Format("alto", ".xml", has_file_for_each_page=True, names_its_image=True),
    "page": Format("page_xml", ".xml", has_file_for_each_page=True, names_its_image=True),
    "hocr": Format("hocr", ".html"),
    "pdf": Format("pdf", ".pdf"),
    # Without the mark, Excel takes the file for a code page.
    "csv": Format("csv_table", ".csv", has_file_for_each_page=True, file_start=codecs.BOM_UTF8),
}


def choose_format(path: StrPath, name: str | None = None) -> str:
    """Check the name of a format, or without one take the first that has a file's suffix."""
    if name is None:
        suffix = PurePath(path).suffix.lower().replace(".hocr", ".html")
        name = next((key for key, each in FORMATS.items() if each.suffix == suffix), suffix)
    if name not in FORMATS:
        raise HwrkitError(f"'{name}' is no format of pages. {suggest(name, [*FORMATS])}")
    return name
