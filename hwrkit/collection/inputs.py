"""One file that `read` takes: images of pages, ALTO or PAGE with its image, or ink."""

import os
import posixpath
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import cached_property, lru_cache
from typing import Any

from hwrkit.corpora.pages import find_image
from hwrkit.corpora.source import Source, has_suffix
from hwrkit.corpora.xml_files import is_inkml, is_whiteboard, start_of
from hwrkit.document.elements import Page
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.placing import number_in_file, placed_on
from hwrkit.errors import HwrkitError
from hwrkit.io.images import Scan, ScanFile, count_pages
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array

BOOK_SUFFIXES = (".tif", ".tiff", ".pdf")  # of the files that may have several pages
_parsed = lru_cache(1)(read_layout)  # and no more, since a run may have thousands of inputs
_INK_SUFFIXES = (".inkml", ".ink", ".json", ".jsonl", ".ndjson", ".unp", ".unipen", ".dat")


@dataclass(frozen=True)
class Input:
    """One file of pages. It holds only names until it is read, so another process can take it."""

    origin: str  # a file, a folder or an archive
    member: str
    place: str  # how a user would name it
    stem: str  # of its outputs, with the folders that it lies in below the origin
    only: tuple[int, ...] = ()  # the numbers of its pages, if other inputs stand for the rest

    def content(self) -> bytes:
        return self._source.read(self.member)

    @property
    def is_layout(self) -> bool:
        return self.member.lower().endswith(".xml") and not self.is_ink

    @cached_property
    def is_ink(self) -> bool:
        if not self.member.lower().endswith(".xml"):
            return has_suffix(self.member, _INK_SUFFIXES)
        with self._source.open(self.member) as stream:
            return is_inkml(start := start_of(stream.read(1 << 16))) or is_whiteboard(start)

    @property
    def layout(self) -> Page | None:
        """The page of an ALTO or a PAGE file, on its image."""
        if not self.is_layout:
            return None
        return placed_on(self.stored, self.scan(self.numbers[0]), self.place)

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """The numbers of its pages in the file of its image, from 0. A file of ink has one."""
        if self.is_layout:
            return (number_in_file(self.stored, self.page_count, self.place),)
        return self.only or tuple(range(self.page_count))

    @cached_property
    def page_count(self) -> int:
        """The pages of its image's file. A damaged one has 1, and is named when it is read."""
        with suppress(HwrkitError, OSError):
            source, member = self.image_file
            if member.lower().endswith(BOOK_SUFFIXES) or "." not in member:
                with source.open(member) as stream:
                    return count_pages(stream, member)
        return 1

    def inks(self) -> Iterator[Ink]:
        """Yield the ink of each page.

        All the traces of an InkML file are one page. In other formats, each sample is one.
        """
        # Late, since these take a while to import and most inputs are images.
        from hwrkit.corpora.inkml import whole_ink
        from hwrkit.corpora.reader import ReadOptions, read_corpus

        start = start_of(content := self.content())
        if b"<" in start[:8] and not is_whiteboard(start):
            return iter([whole_ink(content, self.place)])
        if self._source.is_archive:
            raise HwrkitError(
                f"{self.place}: lies in an archive. Unpack it, or convert it to InkML."
            )
        records = read_corpus(Source(self.place), ReadOptions(False))
        return (record.sample for record in records if isinstance(record.sample, Ink))

    @property
    def image_name(self) -> str:
        return posixpath.basename(self.image_file[1])

    def scan(self, number: int) -> Scan:
        if self.is_ink:
            raise HwrkitError(f"{self.place}: is ink, and this needs an image. Give a scan.")
        source, member = self.image_file
        name = source.place(member) if self.is_layout else self.place
        return Scan(_scan_file(source.given, member, name, self.image_version), number)

    @property
    def image_version(self) -> tuple[int, ...]:
        """Changes whenever its image's file does."""
        source, member = self.image_file
        return _version_of(source.given if source.is_archive else source.place(member))

    def beside(self, suffix: str) -> tuple[Source, str] | None:
        """Find the file of the same name with another suffix, as a source and its member."""
        if self._source.is_single_file:
            path = self._source.path.with_suffix(suffix)
            return (Source(path), path.name) if path.is_file() else None
        member = posixpath.splitext(self.member)[0] + suffix
        return (self._source, member) if self._source.has(member) else None

    def images(self) -> Iterator[Array]:
        """Yield each page's image, as uint8 (height, width)."""
        return (self.scan(number).file.grey(number) for number in self.numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        return Input, astuple(self)  # without what it has cached

    @property
    def stored(self) -> Page:
        """The page of an ALTO or a PAGE file, in its own units."""
        return _parsed(self.content(), self.place)

    @cached_property
    def _source(self) -> Source:
        return _opened(self.origin)

    @cached_property
    def image_file(self) -> tuple[Source, str]:
        """Its image, as a source and its member."""
        if self.is_layout:
            return find_image(self._source, self.member, self.stored)
        return self._source, self.member


def _version_of(path: str) -> tuple[int, ...]:
    """Describe a file, so that no cache holds one that has changed."""
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns


def _opened(origin: str) -> Source:
    source = Source(origin)
    return _archive(origin, _version_of(origin)) if source.is_archive else source


@lru_cache(2)
def _archive(path: str, version: object) -> Source:
    """List an archive once for all its members."""
    return Source(path)


@lru_cache(1)
def _scan_file(origin: str, member: str, name: str, version: object) -> ScanFile:
    """Read a file once for all its pages."""
    return ScanFile(_opened(origin).read(member), name)
