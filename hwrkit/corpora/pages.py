"""Pages with their lines in ALTO or PAGE, as eScriptorium and Transkribus export them.

Each transcribed line is a sample, and its page stands in for its writer.
"""

import logging
import posixpath
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import cache

from hwrkit.corpora.archives import leaves_folder
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.corpora.xml_files import starts_of
from hwrkit.document.elements import Page
from hwrkit.document.formats.layout_files import layout_format, read_heading, read_layout
from hwrkit.document.moving import fitted_to
from hwrkit.document.placing import number_in_file, placed_on
from hwrkit.document.receipts import Receipt, bears_our_mark, receipt_name
from hwrkit.errors import HwrkitError
from hwrkit.io.images import IMAGE_SUFFIXES, Scan, ScanFile, count_pages
from hwrkit.io.samples import Record
from hwrkit.io.transcripts import Transcript
from hwrkit.kernels.arrays import Array

log = logging.getLogger(__name__)

_XML_FOLDERS = ("page", "alto")  # in which Transkribus puts its files, below the images
_MAY_BE_CHECKED = re.compile(rb"\bCS\s*=|checked")


def detect(source: Source) -> bool:
    return next(layout_members(source), None) is not None


def layout_members(source: Source) -> Iterator[str]:
    """Yield the ALTO and PAGE files of a source.

    ALTO comes first, since `review` saves it beside a PAGE file that it has corrected.
    """
    formats = {member: layout_format(start) for member, start in starts_of(source, ".xml")}
    return (member for name in ("alto", "page") for member in formats if formats[member] == name)


def layouts_in(source: Source, members: Container[str]) -> Iterator[tuple[str, str, int]]:
    """Yield those members that are ALTO or PAGE, each with its image and its page's number there.

    A bad one has itself for an image, and is named when it is read.
    """

    @cache
    def page_count(image: str) -> int:
        with source.open(image) as stream:
            return count_pages(stream, image)

    for member in layout_members(source):
        if member in members:
            try:
                layout = read_heading(source.read(member), member)
                home, image = find_image(source, member, layout)
                is_later = layout.image_number > 1 and home is source
                number = number_in_file(layout, page_count(image), member) if is_later else 0
            except (HwrkitError, OSError):
                image, number = member, 0
            yield member, image, number


def receipt_of(source: Source, member: str) -> Receipt | None:
    """Find the receipt of a file that hwrkit wrote."""
    if source.is_single_file:
        return Receipt.of(source.path)
    name = receipt_name(member)
    return Receipt.parse(source.read(name)) if source.has(name) else None


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    from hwrkit.document.cropping import cut_to_store
    from hwrkit.document.lighting import ready_to_cut

    members = list(layout_members(source))
    skips_guesses = options.labelled and _has_checked_lines(source, members)
    guesses = 0
    seen = set()
    for member, name, layout, image in _opened(source, members, options):
        lines = [*enumerate(layout.lines, 1)]
        wanted = [(number, line) for number, line in lines if line.text or not options.labelled]
        if len(wanted) < len(lines):
            log.info("%s: %d lines have no text", source.place(member), len(lines) - len(wanted))
        if not wanted or name in seen:  # as when a page was exported in both formats
            continue
        seen.add(name)
        is_ours = options.labelled and _is_ours(source, member, layout)
        page = ready_to_cut(image)
        for number, line in wanted:
            # A person's line that only went through hwrkit has no confidence but 1.
            is_guess = is_ours and not line.is_checked and line.confidence < 1
            guesses += is_guess
            if not (is_guess and skips_guesses):
                text = Transcript(line.text) if options.labelled else None
                yield Record(f"{member}:{number:04}", cut_to_store(page, line), text, name)
    if guesses and skips_guesses:
        log.info("skipped %d lines that hwrkit read and nobody has checked", guesses)
    elif guesses:
        log.warning(
            "%d lines are hwrkit's own guesses, and none is checked, so a model learns their "
            "mistakes too. Correct them with review.",
            guesses,
        )


def pages_of(source: Source, options: ReadOptions) -> Iterator[tuple[str, Page, Array]]:
    """Yield each scan that has a layout once: its name, its page in its pixels, and its image."""
    seen = set()
    for _, name, layout, image in _opened(source, layout_members(source), options):
        if name not in seen:
            seen.add(name)
            yield name, layout, image


def _opened(
    source: Source, members: Iterable[str], options: ReadOptions
) -> Iterator[tuple[str, str, Page, Array]]:
    for member in members:
        try:
            opened = _open_page(source, member)
        except HwrkitError as error:
            if not options.skip_bad:
                raise
            log.warning("skipped %s", error)
            continue
        yield member, *opened


def _open_page(source: Source, member: str) -> tuple[str, Page, Array]:
    """Give the name of the scan that a member describes, its page on that, and its grey image."""
    place = source.place(member)
    layout = read_layout(source.read(member), place)
    home, name = find_image(source, member, layout)
    file = ScanFile(home.read(name), home.place(name))
    number = number_in_file(layout, len(file), place)
    image = file.grey(number)
    page = fitted_to(placed_on(layout, Scan(file, number), place), image)
    return posixpath.splitext(name)[0] + (f"-{number + 1:04}" if number else ""), page, image


def _has_checked_lines(source: Source, members: list[str]) -> bool:
    for member in members:
        with suppress(HwrkitError):  # which it gives again when it is read
            content = source.read(member)
            may_have = _MAY_BE_CHECKED.search(content.replace(b"\0", b""))
            if may_have and any(line.is_checked for line in read_layout(content, member).lines):
                return True
    return False


def _is_ours(source: Source, member: str, layout: Page) -> bool:
    has_mark = layout.source and bears_our_mark(layout.source.content)
    return bool(has_mark or receipt_of(source, member))


def find_image(source: Source, member: str, layout: Page) -> tuple[Source, str]:
    """Find the image that a layout names, or else one with its own stem.

    Returns a source and its member. A path from another machine stands for its last part.
    """
    place = source.place(member)
    if not source.is_archive:
        source, member = _with_its_images(source, member)
    named = layout.image_name.replace("\\", "/").removeprefix("file://")
    here = posixpath.dirname(member)
    leaves = HwrkitError(f"{place}: its image {named} lies outside the corpus. Put it beside it.")
    stem = posixpath.splitext(posixpath.basename(member))[0]
    suffixes = [form for suffix in sorted(IMAGE_SUFFIXES) for form in (suffix, suffix.upper())]
    for name in [named, posixpath.basename(named), *(stem + suffix for suffix in suffixes)]:
        for folder_name in (here, posixpath.dirname(here)):
            candidate = posixpath.normpath(posixpath.join(folder_name, name))
            if name and not leaves_folder(candidate) and source.has(candidate):
                if source.links_outside(candidate):
                    raise leaves
                return source, candidate
    if leaves_folder(posixpath.normpath(posixpath.join(here, named))) or re.match(r"\w+:/", named):
        raise leaves
    raise HwrkitError(f"{place}: its image {named or stem} is missing. Put it beside the file.")


def _with_its_images(source: Source, member: str) -> tuple[Source, str]:
    """Widen a file or a folder to the folder in which its images may lie, and name `member` there.

    That is one further up for Transkribus's folders, and for those of an OCR-D workspace.
    """
    folder = source.path.parent if source.is_single_file else source.path
    whole = folder.absolute()
    if (source.is_single_file and whole.name in _XML_FOLDERS) or (
        whole.parent / "mets.xml"
    ).exists():
        return Source(whole.parent), f"{whole.name}/{member}"
    return Source(folder) if source.is_single_file else source, member
