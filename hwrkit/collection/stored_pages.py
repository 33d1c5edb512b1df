"""List the stored pages at some paths, each with its image where that can be found."""

import os
import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from hwrkit.collection.inputs import Input
from hwrkit.collection.listing import is_report, natural_key, pages_in
from hwrkit.collection.results import page_name
from hwrkit.collection.stored import SUFFIXES, parse_document
from hwrkit.corpora.pages import receipt_of
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Page
from hwrkit.document.moving import resized, with_polygons
from hwrkit.document.placing import placed_on
from hwrkit.document.receipts import bears_our_mark
from hwrkit.errors import HwrkitError

_OF_GUESSES = 0.5  # the confidence of our own lines, in a format that has no place for one
_parsed = lru_cache(1)(parse_document)


class StoredPage(NamedTuple):
    name: str  # as its results have it
    image: Input | None
    number: int  # in the image's file, from 0
    text: Input | None
    text_number: int = 0

    @property
    def source(self) -> Input:
        source = self.image or self.text
        assert source
        return source

    def page(self, on_image: bool) -> Page:
        """Open it. `on_image` also lays it on its image, if it has one."""
        page = _pages_of(self.text)[self.text_number] if self.text else Page(width=0, height=0)
        if not (on_image and self.image):
            return with_polygons(page) if on_image and page.source else page
        scan = self.image.scan(self.number)
        size = scan.file.pixels(self.number).page_size
        if self.text and page.source:
            page = with_polygons(resized(placed_on(page, scan, self.text.place), size))
        return replace(
            resized(page, size),
            image_name=self.image.image_name,
            image_number=self.number + 1,
            scan=partial(replace(self.image).scan, self.number),
        )


def list_stored(paths: Sequence[str]) -> list[StoredPage]:
    """Pair each image with the fullest text of its name, which may lie at another of the paths.

    The paths keep their order, and the pages at each come in natural order.
    """
    files = [_files_at(Source(path)) for path in paths]
    texts = defaultdict(list)
    for each in sorted((text for _, own in files for text in own), key=_fullness):
        texts[each.stem].append(each)
    owned = {(each.origin, each.stem) for images, _ in files for each in images}
    taken = set(owned)

    def paired(image: Input, number: int) -> StoredPage:
        name = page_name(image, number)
        if image.is_layout:
            return StoredPage(name, image, number, image)
        found = [
            (text, 0 if stem == name else number)
            for stem in dict.fromkeys((name, image.stem))
            for text in texts[stem]
            if text.origin == image.origin or (text.origin, stem) not in owned
        ]
        taken.update((text.origin, text.stem) for text, _ in found)
        if image.member.lower().endswith(".pdf") and not found and _pages_of(image)[number].lines:
            found = [(image, number)]
        if found and _may_have_page(*found[0]):
            return StoredPage(name, image, number, *found[0])
        return StoredPage(name, image, number, None)

    pages = [[paired(each, n) for each in images for n in each.numbers] for images, _ in files]
    for own, (images, listed) in zip(pages, files, strict=True):
        for text in sorted(listed, key=_fullness):
            if (text.origin, text.stem) not in taken and (not images or _is_a_page(text)):
                taken.add((text.origin, text.stem))
                own += _alone(text)
    return [page for own in pages for page in sorted(own, key=lambda each: natural_key(each.name))]


def _files_at(source: Source) -> tuple[list[Input], list[Input]]:
    """List the inputs that have images, and the files of text. A single image brings its own."""
    if source.is_single_file:
        pages = [Input(source.given, source.path.name, source.given, source.path.stem)]
        beside = (source.path.with_suffix(suffix) for suffix in SUFFIXES)
        others = [
            path for path in beside if path.is_file() and _fullness(pages[0]) == len(SUFFIXES)
        ]
        texts = [Input(str(path), path.name, str(path), source.path.stem) for path in others]
    else:
        pages = pages_in(source)
        members = (m for m in source.ending_in(*SUFFIXES[2:-1]) if not is_report(source, m))
        texts = [Input(source.given, m, source.place(m), posixpath.splitext(m)[0]) for m in members]
    pages = [
        replace(each, stem=each.stem.removesuffix(".alto")) for each in pages if not _is_ink(each)
    ]
    images = [each for each in pages if _has_image(each)]
    return images, texts + [each for each in pages if not _has_image(each)]


def _may_have_page(text: Input, number: int) -> bool:
    try:
        return number < len(_pages_of(text))
    except HwrkitError:  # if it is damaged, it says so again when it is opened
        return True


def _is_ink(source: Input) -> bool:
    return source.is_ink and not source.member.lower().endswith(".json")


def _has_image(source: Input) -> bool:
    if not source.is_layout:
        return _fullness(source) == len(SUFFIXES)
    try:
        return bool(source.image_name)
    except HwrkitError:  # if it is damaged, it says so again when it is opened
        return False


def _fullness(text: Input) -> int:
    """Rank a file by its suffix, from 0 for the one that holds most. An image comes last."""
    ranks = (n for n, suffix in enumerate(SUFFIXES) if text.member.lower().endswith(suffix))
    return next(ranks, len(SUFFIXES))


def _is_a_page(text: Input) -> bool:
    """Tell a result from the notes and lists that lie among scans."""
    is_ours = receipt_of(Source(text.origin), text.member) or bears_our_mark(text.content())
    return text.is_layout or bool(is_ours)


def _alone(text: Input) -> Iterator[StoredPage]:
    """Yield the pages of a text that no image was given for. Our JSON names its own."""
    try:
        document = _parsed(text.content(), text.place)
    except HwrkitError:  # which it gives again when it is opened
        yield StoredPage(text.stem, None, 0, text)
        return
    image = None
    if document.name != text.place and os.path.isfile(document.name):
        named = Input(document.name, Path(document.name).name, document.name, text.stem)
        if not named.is_ink and _has_image(named) and len(named.numbers) == len(document.pages):
            image = named
    for index in range(len(document.pages)):
        name = f"{text.stem}-{index + 1:04}" if document.pages[1:] else text.stem
        yield StoredPage(name, image, image.numbers[index] if image else index, text, index)


def _pages_of(text: Input) -> Sequence[Page]:
    content = text.content()
    pages = _parsed(content, text.place).pages
    if text.member.lower().endswith((".txt", ".csv", ".pdf")):
        receipt = receipt_of(Source(text.origin), text.member)
        if receipt and receipt.covers(content):
            return [
                page.with_lines(replace(line, confidence=_OF_GUESSES) for line in page.lines)
                for page in pages
            ]
    return pages
