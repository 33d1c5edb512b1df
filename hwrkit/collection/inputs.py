"""The files that `read` takes: images of pages, ALTO or PAGE with its image, and ink."""

import posixpath
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from hwrkit.corpora.pages import find_image, layout_members
from hwrkit.corpora.source import Source, has_suffix
from hwrkit.corpora.xml_files import is_inkml, is_whiteboard, start_of
from hwrkit.document.elements import Page
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.errors import HwrkitError
from hwrkit.io.images import decode_pages, decode_pictures, is_image_name
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from PIL.Image import Image

T = TypeVar("T")

FIRST_OF_SEVERAL = "-0001"  # after the stem, where each page gets files of its own
_BOOK_SUFFIXES = (".tif", ".tiff", ".pdf")
_INK_SUFFIXES = (".inkml", ".ink", ".json", ".jsonl", ".ndjson", ".unp", ".unipen", ".dat")
_open_source = lru_cache(2)(Source)  # so that a job lists an archive once


@dataclass(frozen=True)
class Input:
    """One file of pages. It holds only names until it is read, so another process can take it."""

    origin: str  # a file, a folder or an archive
    member: str
    place: str  # how a user would name it
    stem: str  # of its outputs, with the folders that it lies in below the origin

    def content(self) -> bytes:
        return self._source.read(self.member)

    @cached_property
    def layout(self) -> Page | None:
        is_layout = self.member.lower().endswith(".xml") and not self.is_ink
        return read_layout(self.content(), self.place) if is_layout else None

    @cached_property
    def is_ink(self) -> bool:
        if not self.member.lower().endswith(".xml"):
            return has_suffix(self.member, _INK_SUFFIXES)
        return is_inkml(start := start_of(self.content())) or is_whiteboard(start)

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
        return posixpath.basename(self._image[1])

    def image_file(self) -> bytes:
        source, member = self._image
        return source.read(member)

    def images(self) -> Iterator[Array]:
        """Yield each page's image, as uint8 (height, width)."""
        return self._of_each_page(decode_pages)

    def pictures(self) -> Iterator["Image"]:
        """Yield the same pages in their colours."""
        return self._of_each_page(decode_pictures)

    def _of_each_page(self, decode: Callable[[bytes, str], Iterator[T]]) -> Iterator[T]:
        if self.is_ink:
            raise HwrkitError(f"{self.place}: is ink, and this needs an image. Give a scan.")
        source, member = self._image
        pages = decode(source.read(member), source.place(member))
        return iter([next(pages)]) if self.layout else pages

    @cached_property
    def _source(self) -> Source:
        source = Source(self.origin)
        return _open_source(self.origin) if source.is_archive else source

    @cached_property
    def _image(self) -> tuple[Source, str]:
        if self.layout:
            return find_image(self._source, self.member, self.layout)
        return self._source, self.member


def list_inputs(paths: Sequence[str], output: Path | None = None) -> list[Input]:
    """List the inputs at some paths.

    A file is itself. In a folder or an archive, an ALTO or PAGE file stands for its image.

    What was written to `output` is left out.
    """
    _open_source.cache_clear()
    inputs = []
    for source in map(Source, paths):
        if not (members := source.members if source.is_single_file else _pages_in(source, output)):
            raise HwrkitError(f"{source.given}: holds no pages. Check the path.")
        inputs += [
            Input(source.given, name, source.place(name), posixpath.splitext(name)[0])
            for name in members
        ]
    stems = Counter(each.stem for each in inputs)
    return [replace(each, stem=each.member) if stems[each.stem] > 1 else each for each in inputs]


def _pages_in(source: Source, output: Path | None) -> list[str]:
    images = [name for name in source.members if is_image_name(name)]
    by_image: dict[str, str] = {}
    for name in _not_written(source, [*layout_members(source)], output):
        image = name
        with suppress(HwrkitError):  # which it gives again when it is read
            image = find_image(source, name, read_layout(source.read(name), name))[1]
        by_image.setdefault(image, name)
    for image in _not_written(source, images, output):
        stem = posixpath.splitext(image)[0]
        was_split = image.lower().endswith(_BOOK_SUFFIXES) and (
            by_image.keys() & {f"{stem}.png", f"{stem}{FIRST_OF_SEVERAL}.png"}
        )
        if not was_split:
            by_image.setdefault(image, image)
    return sorted([*by_image.values(), *source.ending_in(".inkml")])


def _not_written(source: Source, members: list[str], output: Path | None) -> list[str]:
    if not output or source.is_archive:
        return members
    folder = source.path.resolve()
    output = output.resolve()
    if folder != output:
        is_inside = output.is_relative_to(folder)
        return [m for m in members if not (is_inside and (folder / m).is_relative_to(output))]
    # Beside their sources lie the PDFs of images, and the pages of PDFs and TIFFs.
    books = {m.rpartition(".")[0] for m in members if m.lower().endswith(_BOOK_SUFFIXES)}
    images = {m.rpartition(".")[0] for m in members if not m.endswith(".pdf")}
    return [
        m
        for m in members
        if not (m.endswith(".pdf") and m[:-4] in images)
        and not (m.endswith(".png") and m[-8:-4].isdecimal() and m[:-9] in books)
    ]
