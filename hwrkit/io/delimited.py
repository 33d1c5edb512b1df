"""Parse CSV and TSV, as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hwrkit.errors import HwrkitError

_DELIMITERS = "\t;,|"


class Row(NamedTuple):
    """The cells of one row. `line` is where it starts in the file, from 1."""

    line: int
    cells: list[str]


def parse_rows(text: str, place: str, delimiter: str | None = None) -> Iterator[Row]:
    """Yield every row of the file at `place`. Without a `delimiter`, it is detected."""
    declared = None if delimiter else re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    is_foreign = delimiter is None
    if delimiter is None:
        delimiter = (
            declared[1] if declared else max(_DELIMITERS, key=lambda mark: _regularity(text, mark))
        )
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        quotechar=None if delimiter == "\t" and _has_bare_quotes(text) else '"',
        skipinitialspace=is_foreign,
        strict=True,
    )
    line = 1
    try:
        for cells in reader:
            if not (declared and line == 1):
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
