"""One page that is being proofread. Once it is corrected, its ALTO file is what counts."""

import hashlib
import os
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from hwrkit.collection.inputs import Input
from hwrkit.collection.jobs import row_name
from hwrkit.collection.results import correction_path, is_proofread, save_extended
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import alto
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.lighting import ready_to_cut
from hwrkit.document.moving import fitted_to
from hwrkit.document.placing import placed_on
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write, locked
from hwrkit.io.images import Scan
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader
from hwrkit.web.guards import ConflictError

UNDO_STEPS = 100
CHANGED = "This page has been changed elsewhere, so nothing was done. It is now shown as it is."


class Proof:
    """A page of an input, which is `number` in its file. Requests may come on several threads.

    Until its first change it is a *draft*, which is the ALTO that would be saved.
    """

    def __init__(self, source: Input, number: int | None, output: Path | None) -> None:
        self.source = source
        self._number = number  # None if the source is a layout, which tells when it is parsed
        self.name = row_name(source, number or 0)
        self.path = correction_path(source, number or 0, output)
        self.key = digest(os.fsencode(self.path.resolve()))
        self._copies_image = output is not None
        self.draft: bytes | None = None
        self._undone: list[tuple[bytes, bytes]] = []  # each is a file before and after a change
        self._done: deque[tuple[bytes, bytes]] = deque(maxlen=UNDO_STEPS)
        self._lock = threading.RLock()

    @property
    def number(self) -> int:
        return self.source.numbers[0] if self._number is None else self._number

    @property
    def scan(self) -> Scan:
        return self.source.scan(self.number)

    @property
    def grey(self) -> Array:
        return _grey(self._image)

    @property
    def lit(self) -> Array:
        return _lit(self._image)

    @property
    def picture(self) -> Image.Image:
        return _picture(self._image)

    def page(self, reader: PageReader) -> Page:
        """Give it as it is saved, or else its draft, in the pixels of its image."""
        with self._lock:
            saved = self._opened(self.path.read_bytes()) if self.path.exists() else None
            if saved and (saved.text or is_proofread(self.path)):
                return saved
            self.draft = self.draft or _written(self._first_draft(reader, saved))
            return self._opened(self.draft)

    def change(
        self, reader: PageReader, edit: Callable[[Page], Page], joins_last: bool = False
    ) -> Page:
        """Edit the page and save it. For undoing, the change may be a part of the last one."""
        self.page(reader)  # which may take a while, and so comes before the folder's lock
        with self._lock, locked(self.path):
            page = self.page(reader)
            before, after = content_of(page), _written(edit(page))
            if after != before or not self.path.exists():
                self._save(after)
                if joins_last and self._done and self._done[-1][1] == before:
                    before, _ = self._done.pop()
                self._done.append((before, after))
                self._undone.clear()
            return self._opened(after)

    def undo(self, reader: PageReader, seen: str, redoes: bool = False) -> Page:
        """Take the last change back, or make one again that was taken back."""
        with self._lock, locked(self.path):
            steps, others = (self._undone, self._done) if redoes else (self._done, self._undone)
            if not steps:
                raise HwrkitError(f"There is nothing to {'redo' if redoes else 'undo'}.")
            wanted, present = steps[-1]
            if present != content_of(self.page(reader)) or digest(present) != seen:
                raise ConflictError(CHANGED)
            self._save(wanted)
            others.append(steps.pop()[::-1])
            return self._opened(wanted)

    @property
    def _image(self) -> "_Image":
        return _Image(self.source, self.number, self.source.image_version)

    def _opened(self, content: bytes) -> Page:
        return _parsed(content, str(self.path), self._image)

    def _save(self, content: bytes) -> None:
        image = self.path.with_name(self.source.image_name)
        if self._copies_image and not image.exists():
            with atomic_write(image) as stream:
                stream.write(self.scan.file.content)
        save_extended(self.path, content, self.source)

    def _first_draft(self, reader: PageReader, saved: Page | None) -> Page:
        """Take a stored page's text if it has any, and otherwise read the page."""
        stored = saved or self.source.layout
        if stored and stored.text:
            page = fitted_to(stored, self.grey)
        else:
            page = reader.fill_in(self.grey, stored) if stored else reader.read(self.grey)
        # Corrections are saved as ALTO 4, so only such a file can take them in.
        kept = page.source if page.source and alto.is_alto_4(page.source.content) else None
        return replace(
            page, image_name=self.source.image_name, image_number=self.number + 1, source=kept
        )


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def content_of(page: Page) -> bytes:
    """Give the file that a proof's page was parsed from."""
    assert page.source
    return page.source.content


def _written(page: Page) -> bytes:
    return alto.write(Document(pages=(page,)))


class _Image(NamedTuple):
    """The key under which a page's image is cached."""

    source: Input
    number: int
    version: object

    def scan(self) -> Scan:
        return self.source.scan(self.number)


@lru_cache(4)
def _parsed(content: bytes, name: str, image: _Image) -> Page:
    """Parse a page once for all the requests for its lines."""
    return fitted_to(placed_on(read_layout(content, name), image.scan(), name), _grey(image))


@lru_cache(4)
def _grey(image: _Image) -> Array:
    return image.scan().file.grey(image.number)


@lru_cache(2)
def _lit(image: _Image) -> Array:
    return ready_to_cut(_grey(image))


@lru_cache(2)
def _picture(image: _Image) -> Image.Image:
    return image.scan().file.picture(image.number)
