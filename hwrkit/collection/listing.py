"""List the inputs at the paths that a user gives, so that every page is in exactly one."""

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath

from hwrkit.collection.inputs import BOOK_SUFFIXES, Input
from hwrkit.corpora.pages import layouts_in, receipt_of
from hwrkit.corpora.source import Source, has_suffix
from hwrkit.document.receipts import bears_our_mark, receipts_in
from hwrkit.errors import HwrkitError
from hwrkit.io.images import UNREADABLE_SUFFIXES, is_image_name, suffix_for

_TEXT_SUFFIXES = (".txt", ".xml", ".json", ".html", ".csv", ".log", ".inkml")
_PAGE_NUMBER = re.compile(r"-\d{4,5}$")
_DIGITS = re.compile(r"(\d{1,30})")
_PAGE_IMAGE = re.compile(r"(.*?)(?:-(\d{4,5}))?\.png")


def list_inputs(
    paths: Sequence[str], output: Path | None = None, keeps_books: bool = False
) -> list[Input]:
    """List the inputs at some paths.

    A file is itself. In a folder or an archive, an ALTO or PAGE file stands for its image, and the
    images that `read` made of a book's pages stand for those. What lies in `output` is left out.

    With `keeps_books`, a book whose pages go into its own folder still stands for itself. Then
    the list stays the same while jobs write there.
    """
    inputs = []
    for source in map(Source, paths):
        if source.is_single_file:
            found = [_input(source, source.members[0])]
        elif not (found := _pages_in(source, output, keeps_books)):
            raise HwrkitError(f"{source.given}: holds no pages. Check the path.")
        inputs += found
    return _with_own_stems(inputs, output)


def pages_in(source: Source) -> list[Input]:
    """List the inputs in one folder or archive, which may have none."""
    return _with_own_stems(_pages_in(source, None, keeps_books=False), source.path)


def is_report(source: Source, member: str) -> bool:
    """Tell whether hwrkit made a file of many inputs, as `export --join` does."""
    receipt = receipt_of(source, member)
    return bool(receipt and not receipt.stem)


def natural_key(name: str) -> list[list[str | int]]:
    """Make the key that sorts paths as people do: folder by folder, with 2 before 10."""
    return [
        [int(run) if place % 2 else run for place, run in enumerate(_DIGITS.split(part))]
        for part in name.casefold().split("/")
    ]


def _input(source: Source, member: str) -> Input:
    return Input(source.given, member, source.place(member), posixpath.splitext(member)[0])


def _pages_in(source: Source, output: Path | None, keeps_books: bool) -> list[Input]:
    inner = _place_inside(source, output)
    members = [m for m in source.members if inner in (None, ".") or not m.startswith(f"{inner}/")]
    images = [member for member in members if _looks_like_a_page(source, member)]
    originals = dict(_originals(source, images))
    hidden = {m for m in originals if m.endswith(".pdf") or (keeps_books and inner == ".")}
    hidden |= {m for m in images if m.endswith(".pdf") and is_report(source, m)}
    found: dict[tuple[str, int], Input] = {}  # by image and page; -1 is for the other pages
    for member, image, number in layouts_in(source, set(members)):
        if image not in hidden:
            found.setdefault((image, number), _input(source, member))
    taken = defaultdict(set)
    for image, number in found:
        taken[image].add(number)
    for image in originals.keys() - hidden:
        page = _PAGE_IMAGE.fullmatch(image)
        taken[originals[image]].add(int(page[2]) - 1 if page and page[2] else 0)
    for image in images:
        if image not in hidden:
            whole = _input(source, image)
            if image not in taken:
                found[image, -1] = whole
            elif rest := tuple(number for number in whole.numbers if number not in taken[image]):
                found[image, -1] = replace(whole, only=rest)
    found |= {(m, -1): _input(source, m) for m in members if has_suffix(m, (".inkml",))}
    return [found[key] for key in sorted(found)]


def _place_inside(source: Source, output: Path | None) -> str | None:
    if output and not source.is_archive:
        with suppress(ValueError):
            return output.resolve().relative_to(source.path.resolve()).as_posix()
    return None


def _looks_like_a_page(source: Source, member: str) -> bool:
    # One that we cannot decode is an input all the same, so that it is named.
    if is_image_name(member) or member.lower().endswith(UNREADABLE_SUFFIXES):
        return True
    if not member.lower().endswith(_TEXT_SUFFIXES) and source.has(member):
        with suppress(HwrkitError, OSError), source.open(member) as stream:
            return bool(suffix_for(stream.read(12)))
    return False


def _originals(source: Source, images: list[str]) -> Iterator[tuple[str, str]]:
    """Pair each PDF and each page's image that hwrkit made with the file beside it that it read."""
    by_stem = defaultdict(list)
    for image in images:
        by_stem[posixpath.splitext(image)[0]].append(image)
    known = set(images)
    for image in (each for each in images if each.endswith((".png", ".pdf"))):
        stem = posixpath.splitext(image)[0]
        if receipt := receipt_of(source, image):
            original = posixpath.join(posixpath.dirname(image), receipt.image)
            if original in known and original != image and receipt.covers(source.read(image)):
                yield image, original
        elif page := _PAGE_IMAGE.fullmatch(image):  # f0b34fc wrote no receipts
            books = [each for each in by_stem[page[1]] if each.lower().endswith(BOOK_SUFFIXES)]
            if books and _is_ours_without_receipt(source, f"{stem}.xml"):
                yield image, books[0]
        elif by_stem[stem][1:] and _is_ours_without_receipt(source, image):
            yield image, next(each for each in by_stem[stem] if each != image)


def _is_ours_without_receipt(source: Source, member: str) -> bool:
    is_there = source.has(member) and not receipt_of(source, member)
    return is_there and bears_our_mark(source.read(member))


def _with_own_stems(inputs: list[Input], output: Path | None) -> list[Input]:
    """Let the results of `a.png` be called `a.png.txt`, if another file has or needs `a.txt`."""

    @cache
    def owners(folder: PurePosixPath) -> dict[str, str]:
        return {each.stem: each.image for each in receipts_in(output / folder)} if output else {}

    counts = Counter(each.stem for each in inputs)
    of_layouts = {each.stem for each in inputs if each.member.lower().endswith(".xml")}
    of_pages = {_PAGE_NUMBER.sub("", stem) for stem in counts if _PAGE_NUMBER.search(stem)}

    def keeps_stem(source: Input) -> bool:
        is_layout = source.member.lower().endswith(".xml")
        if is_layout or source.stem in of_layouts:
            return is_layout
        stem = PurePosixPath(source.stem)
        known = owners(stem.parent)
        if owner := known.get(stem.name):
            return owner == posixpath.basename(source.member)
        # The results of a book's pages would be called as `a-0001.png`'s are.
        is_book = source.member.lower().endswith(BOOK_SUFFIXES) and not source.only
        book = known.get(_PAGE_NUMBER.sub("", stem.name), "").lower()
        is_taken = (is_book and source.stem in of_pages) or book.endswith(BOOK_SUFFIXES)
        return counts[source.stem] == 1 and not is_taken

    return [each if keeps_stem(each) else replace(each, stem=each.member) for each in inputs]
