"""A file, a folder, a zip or a tar, seen as a sorted list of files."""

import fnmatch
import gzip
import lzma
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from hwrkit.corpora.archives import UNPACKING_ERRORS, Opener, damaged, list_archive
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.samples import OwnKey

MAX_MEMBER_BYTES = 1 << 30
_TAR_SUFFIXES = (".tar", ".tgz", ".txz", ".tar.gz", ".tar.bz2", ".tar.xz")
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}


class Source:
    """Members are named by their path inside the source."""

    def __init__(self, path: StrPath, only: str | None = None) -> None:
        """Open a path.

        `only` lists just the members under folders of that name, path or shell pattern.
        """
        self.given = os.fspath(path)
        self.path = Path(path)
        self._only = only
        self._is_zip = self.is_archive = False
        if not self.path.is_dir():
            with open(self.path, "rb") as stream:
                self._is_zip = stream.read(4) in (b"PK\3\4", b"PK\5\6")
            self.is_archive = self._is_zip or self.given.lower().endswith(_TAR_SUFFIXES)
        self.is_single_file = not (self.is_archive or self.path.is_dir())

    @cached_property
    def members(self) -> list[str]:
        """Without hidden files and what file managers leave behind."""
        if self.is_single_file:
            return [self.path.name]
        names = self._packed if self.is_archive else _walk(self.path)
        pattern = re.compile(
            fnmatch.translate(f"*/{self._only.strip('/')}/*" if self._only else "*")
        )
        members = sorted(
            name for name in names if pattern.match(f"/{name}") and not _is_clutter(name)
        )
        if self._only and not members:
            raise HwrkitError(f"{self.given}: has no folder {self._only}. Check --only.")
        return members

    def ending_in(self, *suffixes: str, or_the_only_file: bool = False) -> list[str]:
        """List the members with one of these suffixes, in any case, compressed or not."""
        if or_the_only_file and self.is_single_file:
            return self.members
        return [name for name in self.members if has_suffix(name, suffixes)]

    def text_starts_with(self, start: str) -> bool:
        """Tell whether it is a single file that does, in any encoding and after any white space."""
        if not self.is_single_file:
            return False
        with self.open(self.members[0]) as stream:
            return (
                stream.read(400)
                .replace(b"\0", b"")
                .lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
                .startswith(start.encode())
            )

    def has(self, member: str) -> bool:
        """Tell whether the file exists, hidden or not."""
        return (
            member in self._packed
            if self.is_archive
            else os.path.exists(path := self.place(member)) and not os.path.isdir(path)
        )

    def links_outside(self, member: str) -> bool:
        """Tell whether a symbolic link takes `member` out of the source."""
        return not (
            self.is_archive
            or Path(self.place(member)).resolve().is_relative_to(self.path.resolve())
        )

    def place(self, member: str) -> str:
        """Name `member` as a user would."""
        return self.given if self.is_single_file else os.path.join(self.given, member)

    def name_of(self, record_name: str) -> str:
        """Name a record for a user.

        A record that is a whole file goes by its path, and one inside a file by PATH:NUMBER.
        """
        if isinstance(record_name, OwnKey):
            return record_name
        member, colon, number = record_name.rpartition(":")
        if record_name in self._names:
            return self.place(record_name)
        return (
            self.place(member) + colon + number
            if member in self._names
            else f"{self.given}:{record_name}"
        )

    @contextmanager
    def open(self, member: str) -> Iterator[IO[bytes]]:
        """Open a member, and unpack gzip and xz on the fly."""
        try:
            with (
                self._packed[member]()
                if self.is_archive
                else open(self.place(member), "rb") as stream
            ):
                start = stream.peek(6)
                opener = next((_OPENERS[key] for key in _OPENERS if start.startswith(key)), None)
                yield cast(IO[bytes], opener(stream) if opener else stream)
        except UNPACKING_ERRORS:
            raise damaged(self.place(member)) from None

    def read(self, member: str) -> bytes:
        """Read a whole member, of up to MAX_MEMBER_BYTES."""
        pieces = []
        size = 0
        with self.open(member) as stream:
            while piece := stream.read(1 << 20):
                pieces.append(piece)
                if (size := size + len(piece)) > MAX_MEMBER_BYTES:
                    raise HwrkitError(f"{self.place(member)}: unpacks to over 1 GiB. Split it.")
        return b"".join(pieces)

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset(self.members)

    @cached_property
    def _packed(self) -> dict[str, Opener]:
        return list_archive(self.given, self._is_zip)


def has_suffix(name: str, suffixes: tuple[str, ...]) -> bool:
    """Tell whether a name has one of the suffixes, in any case, compressed or not."""
    return name.lower().removesuffix(".gz").removesuffix(".xz").endswith(suffixes)


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[str]:
    """Yield the files below a folder. It follows links, but not in circles."""
    if (real := folder.resolve()) not in above:
        for entry in os.scandir(folder):
            if not entry.is_dir():
                yield entry.name
            elif not _is_clutter(entry.name):
                yield from (f"{entry.name}/{name}" for name in _walk(Path(entry), (*above, real)))


def _is_clutter(name: str) -> bool:
    return any(
        part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini")
        for part in PurePosixPath(name).parts
    )
