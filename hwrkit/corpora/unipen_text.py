"""UNIPEN's syntax: statements that start with a keyword in column 1, and their includes."""

import codecs
import os
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hwrkit.corpora.archives import leaves_folder
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.text import decode_text

MAX_INCLUDES = 200  # in all, for one file
_KEYWORD = re.compile(r"\n\.([A-Z_]+)")


class Statement(NamedTuple):
    """A keyword, such as .PEN_DOWN, and all the text up to the next one."""

    keyword: str
    body: str
    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"


class Corpus:
    """The files that a source's includes may name.

    Train-R01/V07 keeps labels under data/ and ink under include/. So if the source is a part of
    data/ on disk, the corpus is the folder that holds both.
    """

    def __init__(self, source: Source) -> None:
        self.files = source
        self.prefix = ""
        self.missing: dict[str, str] = {}  # includes of the file read last, with their places
        if not source.is_archive:
            path = Path(os.path.abspath(source.path))
            folder = path.parent if source.is_single_file else path
            holders = (p.parent for p in (folder, *folder.parents) if p.name == "data")
            root = next((holder for holder in holders if (holder / "include").is_dir()), folder)
            self.files = Source(os.path.relpath(root) if not source.path.is_absolute() else root)
            self.prefix = folder.relative_to(root).as_posix()

    def path_of(self, member: str) -> str:
        return posixpath.normpath(posixpath.join(self.prefix, member))

    def statements(self, member: str) -> Iterator[Statement]:
        """Yield the statements of one file, with its includes in their places."""
        self.missing = {}
        self._includes = 0
        return self._expand((self.path_of(member),))

    def _expand(self, chain: tuple[str, ...]) -> Iterator[Statement]:
        file = os.path.normpath(self.files.place(chain[-1]))
        _, *parts = pieces = _KEYWORD.split("\n" + _decode(self.files.read(chain[-1]), file))
        line = pieces[0].count("\n") + 1
        for keyword, body in zip(parts[::2], parts[1::2], strict=True):
            statement = Statement(keyword, body, file, line)
            line += body.count("\n") + 1
            if keyword != "INCLUDE":
                yield statement
            elif included := self._find(statement, chain):
                yield from self._expand((*chain, included))

    def _find(self, statement: Statement, chain: tuple[str, ...]) -> str | None:
        name = statement.body.strip().partition("\n")[0].strip().strip('"').replace("\\", "/")
        folders = PurePosixPath(chain[-1]).parents
        bases = [*(folder / "include" for folder in folders), folders[0]]
        paths = [posixpath.normpath(posixpath.join(base, name)) for base in bases]
        found = next(
            (path for path in paths if not leaves_folder(path) and self.files.has(path)), None
        )
        self._includes += 1
        if self.files.links_outside(found) if found else leaves_folder(paths[-1]):
            cause = "lies outside the corpus. Move it inside"
        elif found in chain:
            cause = "includes itself. Remove one .INCLUDE"
        elif self._includes > MAX_INCLUDES:
            cause = f"is one of over {MAX_INCLUDES} includes. Join some of them"
        else:
            if not found:
                self.missing[name] = statement.place
            return found
        raise HwrkitError(f"{statement.place}: {name} {cause}.")


def _decode(data: bytes, name: str) -> str:
    """Decode a file.

    Bytes that are not UTF-8 are kept as surrogates, since headers are full of them.
    """
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return decode_text(data, name)
    text = data.decode("utf-8-sig", "surrogateescape")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def as_written(text: str) -> str:
    """Decode a label or a name from a statement: as UTF-8 if it is that, or else as Latin-1."""
    data = text.encode(errors="surrogateescape")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")
