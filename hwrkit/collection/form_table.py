"""The CSV file of a form, to which each run adds the pages that it lacks."""

import os
from collections.abc import Sequence
from pathlib import Path

from hwrkit.collection.results import is_untouched, save_extended
from hwrkit.document.formats.csv_table import as_csv, read_rows
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import locked


class FormTable:
    """Has a row for each page, whose first cell names it.

    If it `overwrites`, a page that is read again gets a new row in the place of its old one.
    """

    def __init__(
        self, path: Path, header: list[str], overwrites: bool, discards_corrections: bool
    ) -> None:
        self._path = path
        self._header = header
        self._overwrites = overwrites
        self._discards_corrections = discards_corrections
        self._names = {_key(row) for row in self._stored_rows()}

    def is_to_do(self, name: str) -> bool:
        return self._overwrites or _key([name]) not in self._names

    def add(self, rows: Sequence[list[str]]) -> None:
        with locked(self._path):
            stored = self._stored_rows()  # again, since someone may have saved it meanwhile
            if self._overwrites or not stored:
                merged = {_key(row): row for row in (*stored, *rows)}
                # Without the mark, Excel takes the file for a code page.
                content = as_csv([self._header, *merged.values()]).encode("utf-8-sig", "replace")
            else:
                content = self._path.read_bytes().rstrip(b"\r\n") + b"\r\n"
                content += as_csv(rows).encode(errors="replace")
            save_extended(self._path, content)

    def _stored_rows(self) -> list[list[str]]:
        if not self._path.exists():
            return []
        content = self._path.read_bytes()
        is_utf8 = content.decode(errors="ignore").encode() == content
        header, *rows = (is_utf8 and read_rows(content, str(self._path))) or [[]]
        is_ours = is_untouched(self._path)
        if header != self._header:
            if self._overwrites and is_ours:  # the form has changed
                return []
            raise HwrkitError(
                f"{self._path}: has other columns, or is not UTF-8 with commas. "
                "Move it away, or give --output another folder."
            )
        if self._overwrites and not (is_ours or self._discards_corrections):
            raise HwrkitError(
                f"{self._path}: may have been corrected. Move it, or add --discard-corrections."
            )
        return [row for row in rows if row]


def _key(row: list[str]) -> str:
    return os.path.abspath(row[0])
