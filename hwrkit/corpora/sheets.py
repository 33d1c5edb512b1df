"""The rows of a CSV or TSV file, as spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.text import decode_prose

SUFFIXES = (".csv", ".tsv")
_DELIMITERS = "\t;,|"


class Row(NamedTuple):
    """The cells of one row. `line` is where it starts in the file, from 1."""

    line: int
    cells: list[str]


def read_rows(source: Source, member: str, encoding: str | None) -> Iterator[Row]:
    """Yield a sheet's rows, without empty rows, empty cells at the end of a row, and the space
    around cells.
    """
    place = source.place(member)
    text = decode_prose(source.read(member), place, encoding)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiter = (
        declared[1] if declared else max(_DELIMITERS, key=lambda mark: _regularity(text, mark))
    )
    quote = None if delimiter == "\t" and _has_bare_quotes(text) else '"'
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip().strip("\ufeff\u200b") for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (declared and line == 1):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise HwrkitError(
            f"{place}, line {line}: {error}. Check its quotes, and save it again."
        ) from None


def _has_bare_quotes(text: str) -> bool:
    """Tell whether quotes are plain text in a TSV, as in most lists of transcripts.

    A spreadsheet would have wrapped each cell that holds one, and doubled it.
    """
    cells = [cell.strip() for cell in re.split(r"[\t\n]", text) if '"' in cell]
    wrapped = sum(bool(re.fullmatch(r'"(?:[^"]|"")*"', cell)) for cell in cells)
    return len(cells) > 2 * wrapped


def _regularity(text: str, delimiter: str) -> int:
    """Count how many of the first lines a delimiter splits."""
    lines = (re.sub(r'"[^"]*"', "", line) for line in islice(io.StringIO(text[: 1 << 20]), 100))
    return sum(delimiter in line for line in lines)


def heading(cell: str) -> str:
    """Reduce a column's name to its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold())


def start_of(source: Source, member: str) -> bytes:
    """Read the first 64 kB without zero bytes, so that ASCII shows in UTF-16 too."""
    with source.open(member) as stream:
        return stream.read(1 << 16).replace(b"\0", b"")
