"""The file of an index: one SQLite database. docs/formats.md describes its tables.

Lines are numbered in reading order as they are added, and no number is used twice. They fall into
*blocks* by those numbers. Once a block is full, its trigrams are listed.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.kernels.arrays import Array
from hwrkit.search.spotting.posteriorgram import unpack
from hwrkit.search.spotting.trigrams import PATHS, likely_trigrams

VERSION = 1
BLOCK = 2048  # lines; so a line's place in its block and its paths fit 16 bits
_APPLICATION = int.from_bytes(b"hwri")
_WAIT_SECONDS = 600  # for another job's turn to end
_TABLES = (
    "pages (id INTEGER PRIMARY KEY, file BLOB, member BLOB, number INTEGER, status TEXT,"
    " digest TEXT, first_line INTEGER, end_line INTEGER, UNIQUE (file, member, number))",
    "lines (id INTEGER PRIMARY KEY, page INTEGER, text TEXT, is_checked INTEGER, sureness REAL,"
    " words BLOB, entries BLOB)",
    "trigrams (trigram INTEGER, block INTEGER, lines BLOB, PRIMARY KEY (trigram, block))"
    " WITHOUT ROWID",
    "counts AS SELECT 0 AS lines",  # that were ever added
)


class PageKey(NamedTuple):
    """Where a page's image is."""

    file: str  # an absolute path
    member: str  # in that file, if it is an archive
    number: int  # from 0

    def place(self) -> str:
        """Name it for a user, from the current folder if it lies below that."""
        path = Path(self.file, self.member)
        return str(path.relative_to(here) if path.is_relative_to(here := Path.cwd()) else path)


class Stamp(NamedTuple):
    """What a page was read from: its files' sizes and times, and the digest of their content."""

    status: str
    digest: str


class StoredLine(NamedTuple):
    text: str
    is_checked: bool  # so that it is searched as its text
    sureness: float  # the mean confidence of its words
    words: bytes  # int32 (words, 6): first and last frame, left, top, right and bottom
    entries: bytes  # of its posteriorgram, packed


class Store:
    """An open index. Many processes may have it open, and each write is whole or absent."""

    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self._db = connection
        self._folder = folder

    @classmethod
    @contextmanager
    def opened(cls, path: StrPath, creates: bool = False) -> Iterator[Self]:
        """Open an index for a block of code, in which any damage to it is one clear error."""
        if not (creates or os.path.exists(path)):
            raise HwrkitError(f"{path}: does not exist. Make it with index.")
        file = Path(path).resolve()
        if file.is_dir():
            raise HwrkitError(f"{path}: is a folder. Give the index's name, which is a file's.")
        if creates:
            file.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(
                sqlite3.connect(file, timeout=_WAIT_SECONDS, isolation_level=None)
            ) as connection:
                store = cls(connection, file.parent)
                store._check(path, creates)
                yield store
        except (sqlite3.DatabaseError, Damage) as error:
            raise _refusal(path, error) from None

    def stamps(self) -> dict[PageKey, Stamp]:
        rows = self._db.execute("SELECT file, member, number, status, digest FROM pages")
        return {self._key(*row[:3]): Stamp(*row[3:]) for row in rows}

    def restamp(self, stamps: dict[PageKey, Stamp]) -> None:
        with self._writing():
            self._db.executemany(
                "UPDATE pages SET status = ?, digest = ? WHERE (file, member, number) = (?, ?, ?)",
                [(*stamp, *self._row_of(key)) for key, stamp in stamps.items()],
            )

    def put(self, key: PageKey, stamp: Stamp, lines: Sequence[StoredLine]) -> None:
        """Add a page, in place of any with that key."""
        with self._writing():
            self._remove(key)
            first = self.lines_ever()
            end = first + len(lines)
            page = self._db.execute(
                "INSERT INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                (*self._row_of(key), *stamp, first, end),
            ).lastrowid
            self._db.executemany(
                "INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?, ?)",
                [(number, page, *line) for number, line in enumerate(lines, first)],
            )
            self._db.execute("UPDATE counts SET lines = ?", (end,))
            for block in range(first // BLOCK, end // BLOCK):
                self._list_trigrams(block)

    def remove(self, keys: Iterable[PageKey]) -> None:
        with self._writing():
            for key in keys:
                self._remove(key)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """See the index as it is now throughout a block of code, whatever jobs add meanwhile."""
        with self._db:
            self._db.execute("BEGIN")
            yield

    def lines_ever(self) -> int:
        return int(self._db.execute("SELECT max(lines) FROM counts").fetchone()[0] or 0)

    def lines_with(self, first: int, last: int) -> tuple[Array, Array]:
        """Find the lines of full blocks that may hold a trigram in a range, and their paths."""
        query = "SELECT block, lines FROM trigrams WHERE trigram BETWEEN ? AND ?"
        rows = self._db.execute(query, (first, last)).fetchall()
        values = np.frombuffer(b"".join(row[1] for row in rows), "<u2")
        blocks = np.repeat(
            np.array([row[0] for row in rows], int), [len(row[1]) // 2 for row in rows]
        )
        return blocks * BLOCK + values // PATHS, values % PATHS + 1

    def lines(self, numbers: Sequence[int]) -> list[tuple[int, int, StoredLine]]:
        """Fetch those of some lines that are still there, in order, with number and page."""
        rows = self._db.execute(
            "SELECT * FROM lines WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id",
            (json.dumps(numbers),),
        )
        return [(row[0], row[1], StoredLine._make(row[2:])) for row in rows]

    def key_of(self, page: int) -> PageKey:
        query = "SELECT file, member, number FROM pages WHERE id = ?"
        return self._key(*self._db.execute(query, (page,)).fetchone())

    def _check(self, path: StrPath, creates: bool) -> None:
        def value(query: str) -> int:
            return int(self._db.execute(query).fetchone()[0])

        if creates and not value("PRAGMA page_count"):
            with self._writing():
                if not value("SELECT count(*) FROM sqlite_schema"):  # or another job was first
                    for table in _TABLES:
                        self._db.execute(f"CREATE TABLE {table}")
                    self._db.execute(f"PRAGMA application_id = {_APPLICATION}")
                    self._db.execute(f"PRAGMA user_version = {VERSION}")
        if value("PRAGMA application_id") != _APPLICATION:
            raise HwrkitError(f"{path}: is not an index. Give the index's name after the pages.")
        if (version := value("PRAGMA user_version")) > VERSION:
            raise HwrkitError(
                f"{path}: index format {version} is newer than this release, which reads up to "
                f"{VERSION}. Upgrade hwrkit."
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def _remove(self, key: PageKey) -> None:
        """Remove a page's lines, and the trigrams of each block that has no other."""
        where = "FROM pages WHERE (file, member, number) = (?, ?, ?)"
        found = self._db.execute(f"SELECT first_line, end_line {where}", self._row_of(key))
        for first, end in found.fetchall():
            self._db.execute(f"DELETE {where}", self._row_of(key))
            self._db.execute("DELETE FROM lines WHERE id >= ? AND id < ?", (first, end))
            for block in range(first // BLOCK, end // BLOCK + 1):
                if not self._block("1", block).fetchone():
                    self._db.execute("DELETE FROM trigrams WHERE block = ?", (block,))

    def _block(self, columns: str, block: int) -> sqlite3.Cursor:
        query = f"SELECT {columns} FROM lines WHERE id >= ? AND id < ? ORDER BY id"
        return self._db.execute(query, (block * BLOCK, (block + 1) * BLOCK))

    def _list_trigrams(self, block: int) -> None:
        parts = []
        for _, page in groupby(self._block("page, id, entries", block), lambda row: row[0]):
            _, numbers, entries = zip(*page, strict=True)
            with decoding():
                trigrams, lines, paths = likely_trigrams([*map(unpack, entries)]).T
            parts.append([trigrams, np.array(numbers)[lines] % BLOCK * PATHS + paths - 1])
        trigrams, values = np.hstack(parts)
        order = np.argsort(trigrams, kind="stable")
        names, firsts = np.unique(trigrams[order], return_index=True)
        lists = np.split(values[order].astype("<u2"), firsts[1:])
        self._db.executemany(
            "INSERT INTO trigrams VALUES (?, ?, ?)",
            (
                (name, block, each.tobytes())
                for name, each in zip(names.tolist(), lists, strict=False)
            ),
        )

    def _row_of(self, key: PageKey) -> tuple[bytes, bytes, int]:
        """Paths start at the index's folder, so that it may move along with its pages."""
        file = os.path.relpath(key.file, self._folder)
        return os.fsencode(file), os.fsencode(key.member), key.number

    def _key(self, file: bytes, member: bytes, number: int) -> PageKey:
        path = os.path.normpath(self._folder / os.fsdecode(file))
        return PageKey(path, os.fsdecode(member), number)


class Damage(Exception):  # noqa: N818
    """A value in the index makes no sense, though SQLite has found no fault."""


@contextmanager
def decoding() -> Iterator[None]:
    """Take what goes wrong with the index's values in a block of code for damage."""
    try:
        yield
    except (ValueError, TypeError, IndexError, AttributeError) as error:
        raise Damage from error


def _refusal(path: StrPath, error: Exception) -> HwrkitError:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_NOTADB":
        return HwrkitError(f"{path}: is not an index, or is damaged. Give the index another name.")
    if name.startswith(
        ("SQLITE_BUSY", "SQLITE_READONLY", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANT")
    ):
        return HwrkitError(f"{path}: {error}. Check its disk and its rights, and run it again.")
    return HwrkitError(f"{path}: the index is damaged. Delete it, and run index again.")
