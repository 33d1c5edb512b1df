"""Tables of text as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable

from hwrkit.io.text import decode_prose

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_AS_TEXT = "'"  # before a cell, it keeps a spreadsheet from running it


def read_rows(content: bytes, name: str) -> list[list[str]]:
    """Parse what `as_csv` wrote."""
    rows = csv.reader(io.StringIO(decode_prose(content, name)))
    return [[*map(_unguarded, row)] for row in rows]


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    """Write rows. A cell that a spreadsheet would take for a formula gets an apostrophe first."""
    csv.writer(text := io.StringIO()).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: str) -> str:
    return _AS_TEXT + cell if cell.startswith(_FORMULA_STARTS) else cell


def _unguarded(cell: str) -> str:
    bare = cell.removeprefix(_AS_TEXT)
    return bare if bare.startswith(_FORMULA_STARTS) else cell
