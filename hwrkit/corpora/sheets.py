"""The rows of a corpus's CSV or TSV file."""

import re
import unicodedata
from collections.abc import Iterator

from hwrkit.corpora.source import Source
from hwrkit.io.delimited import Row, parse_rows
from hwrkit.io.text import decode_prose

SUFFIXES = (".csv", ".tsv")


def read_rows(source: Source, member: str, encoding: str | None) -> Iterator[Row]:
    """Yield a sheet's rows, without empty rows, empty cells at the end of a row, and the space
    around cells.
    """
    place = source.place(member)
    for line, raw in parse_rows(decode_prose(source.read(member), place, encoding), place):
        cells = [cell.strip().strip("\ufeff\u200b") for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def heading(cell: str) -> str:
    """Reduce a column's name to its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold())


def start_of(source: Source, member: str) -> bytes:
    """Read the first 64 kB without zero bytes, so that ASCII shows in UTF-16 too."""
    with source.open(member) as stream:
        return stream.read(1 << 16).replace(b"\0", b"")
