"""Write what is stored about some pages in another format. Nothing is recognised."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from hwrkit.collection.results import Results, Target, save_report, targets_of
from hwrkit.collection.stored_pages import StoredPage, list_stored
from hwrkit.document.elements import Document, Line, Page
from hwrkit.document.formats import FORMATS, choose_format
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.runners.progress import progress
from hwrkit.text.hyphens import compounds_in, joined_word
from hwrkit.text.words import split_words

log = logging.getLogger(__name__)

_NEED_PLACES = ("alto", "page", "hocr", "pdf")


class Export:
    """The stored pages at some paths, in natural order, ready for one format.

    A page that cannot be opened fails a joined file, which would seem whole without it.
    """

    def __init__(self, paths: Sequence[str], format_name: str, joins_words: bool = False) -> None:
        if joins_words and format_name not in ("text", "pdf"):
            raise HwrkitError(f"{format_name} keeps each word in its place. Do not join them.")
        self._format = format_name
        listed = list_stored(paths)
        if not any(each.text for each in listed):
            raise HwrkitError(f"{paths[0]}: holds no stored text. Run read with --output first.")
        for each in (each for each in listed if not each.text):
            log.warning("%s: has no stored text", each.name)
        # In a PDF, a page without a text is still a picture.
        wanted = [each for each in listed if each.text or format_name == "pdf"]
        self._stored: list[StoredPage] = []
        self._pages: list[Page] = []
        self._failed: dict[StoredPage, Exception] = {}
        for each in progress(wanted, "pages", len(wanted)):
            try:
                self._pages.append(self._opened(each))
                self._stored.append(each)
            except (HwrkitError, OSError) as error:
                self._failed[each] = error
        lines = [line for page in self._pages for line in page.lines if line.text]
        self.unchecked = sum(not line.is_by_a_person for line in lines)
        extent = f"{len(self._pages)} pages and {len(lines)} lines"
        self.summary = f"{extent}, of which nobody has checked {self.unchecked}"
        if joins_words:
            self._pages = with_words_joined(self._pages)

    def __len__(self) -> int:
        return len(self._pages) + len(self._failed)

    def joined(self, name: str = "") -> bytes:
        """Write all the pages as one file."""
        if self._failed:
            raise next(iter(self._failed.values()))
        chosen = FORMATS[self._format]
        if self._format == "pdf":
            from hwrkit.document.formats.pdf_book import bound

            return bound(self._pages, [each.name for each in self._stored])
        if chosen.names_its_image and self._pages[1:]:
            raise HwrkitError(f"{self._format} has a file for each page. Use --output.")
        return chosen.write(Document(pages=tuple(self._pages), name=name))

    def save_joined(self, path: Path) -> None:
        save_report(path, FORMATS[self._format].file_start + self.joined(path.stem))

    def save_each(self, folder: Path, on_error: Callable[[Exception], None]) -> None:
        """Write the files that `read` would. One that hwrkit wrote before is brought up to date."""
        results = Results(folder, self._format, overwrites=True)
        for failure in self._failed.values():
            on_error(failure)
        failed = {(each.source, each.number) for each in self._failed}
        seen = set()
        for target, pages in self._targets():
            if any((target.source, number) in failed for number in target.numbers):
                continue
            try:
                if (path := results.path_of(target)) in seen:
                    raise HwrkitError(
                        f"{path}: two inputs have this name. Give their common folder."
                    )
                seen.add(path)
                results.save(target, pages)
            except (HwrkitError, OSError) as error:
                on_error(error)

    def _targets(self) -> Iterator[tuple[Target, list[Page]]]:
        pairs = zip(self._stored, self._pages, strict=True)
        for source, group in groupby(pairs, lambda pair: pair[0].source):
            own = list(group)
            pages = {each.number: page for each, page in own}
            if own[0][0].image:
                for target in targets_of(source, self._format):
                    if pages.keys() & target.numbers:
                        yield (
                            target,
                            [pages.get(n, Page(width=0, height=0)) for n in target.numbers],
                        )
            elif FORMATS[self._format].has_file_for_each_page:
                yield from (
                    (Target(source, (each.number,), each.name), [page]) for each, page in own
                )
            else:
                yield Target(source, tuple(pages), source.stem), [*pages.values()]

    def _opened(self, stored: StoredPage) -> Page:
        if self._format == "pdf" and not stored.image:
            raise HwrkitError(f"{stored.source.place}: its image is missing. Give its folder too.")
        page = stored.page(on_image=self._format in _NEED_PLACES)
        if self._format in _NEED_PLACES and any(not line.polygon for line in page.lines):
            raise HwrkitError(f"{stored.name}: its lines have no places. Run align-text.")
        return page


def format_for(name: str | None, join: StrPath | None) -> str:
    """Choose the format that is named, or that of the joined file's suffix, or else text."""
    if name or not join:
        return choose_format("", name or "text")
    with located(join):
        return choose_format(join)


def with_words_joined(pages: Sequence[Page]) -> list[Page]:
    """Move the second half of each split word up to its first, also from the next page."""
    lines = [line for page in pages for line in page.lines]
    in_cells = {
        id(line)
        for page in pages
        for table in page.tables
        for cell in table.regions
        for line in cell.lines
    }
    compounds = compounds_in(line.text for line in lines)
    before = None
    for index, line in enumerate(lines):
        if id(line) in in_cells:
            before = None
        elif line.text:
            if before is not None:
                lines[before], lines[index] = _joined(lines[before], line, compounds)
            before = index if lines[index].text else before
    following = iter(lines)
    return [page.with_lines(following) for page in pages]


def _joined(first: Line, second: Line, compounds: set[str]) -> tuple[Line, Line]:
    *start, last = split_words(first.text)
    following, *rest = split_words(second.text)
    if not (word := joined_word(last, following, compounds)):
        return first, second
    words = (*first.words[:-1], *(replace(each, text=word) for each in first.words[-1:]))
    return (
        replace(first, text=" ".join([*start, word]), words=words),
        replace(second, text=" ".join(rest), words=second.words[1:]),
    )
