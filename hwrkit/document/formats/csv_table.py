"""The tables of a document as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from dataclasses import replace

from hwrkit.document.elements import Cell, Document, Line, Page, Region
from hwrkit.io.delimited import parse_rows
from hwrkit.io.text import decode_prose
from hwrkit.text.normal_forms import tidy_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_AS_TEXT = "'"  # before a cell, it keeps a spreadsheet from running it


def read(content: bytes, name: str) -> Document:
    """Parse one table, whose cells have no places."""
    cells = tuple(
        Region(cell=Cell(row, column), lines=(Line(text=tidy_text(text)),) if text.strip() else ())
        for row, texts in enumerate(read_rows(content, name))
        for column, text in enumerate(texts)
    )
    page = Page(width=0, height=0, regions=(Region(type="table", regions=cells),))
    return Document(pages=(page,), name=name)


def write(document: Document) -> bytes:
    """Write every table, with an empty row between two."""
    tables = (as_csv(table.rows) for page in document.pages for table in page.tables)
    return "\r\n".join(tables).encode(errors="replace")


def parts(document: Document) -> list[Document]:
    """Make a document of each table, for a file of its own."""
    return [
        replace(document, pages=(replace(page, regions=(table,)),))
        for page in document.pages
        for table in page.tables
    ]


def read_rows(content: bytes, name: str, delimiter: str | None = ",") -> list[list[str]]:
    """Parse what `as_csv` wrote, or with no `delimiter` what any spreadsheet saved."""
    rows = parse_rows(decode_prose(content, name), name, delimiter)
    return [[*map(_unguarded, row.cells)] for row in rows]


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    """Write rows. A cell that a spreadsheet would take for a formula gets an apostrophe first."""
    csv.writer(text := io.StringIO()).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: str) -> str:
    return _AS_TEXT + cell if cell.startswith(_FORMULA_STARTS) else cell


def _unguarded(cell: str) -> str:
    bare = cell.removeprefix(_AS_TEXT)
    return bare if bare.startswith(_FORMULA_STARTS) else cell
