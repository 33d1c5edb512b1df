"""Where the results of a page lie, which are done, and what may be replaced.

Every program that writes results asks here. There are two rules: what a person wrote or checked is
never replaced by a machine's guess, and hwrkit replaces no file that it did not write.
"""

import io
import os
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import count, takewhile
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
from PIL import Image

from hwrkit.collection.inputs import Input
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS, alto
from hwrkit.document.formats.layout_files import layout_format, read_layout
from hwrkit.document.receipts import Receipt, bears_our_mark, version_of
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write, locked
from hwrkit.io.images import ScanFile
from hwrkit.kernels.arrays import Array

_THUMBNAIL = 160, 160  # pixels
_ELSEWHERE = "Move it away, or give --output another folder."
_DISCARD = "Move it away, or add --discard-corrections."


class Target(NamedTuple):
    """One file of results."""

    source: Input
    numbers: tuple[int, ...]  # of the pages that it holds
    name: str  # without its suffix, below the folder of results
    has_own_image: bool = False  # since programs that read ALTO and PAGE open no books


def targets_of(source: Input, format_name: str) -> list[Target]:
    """List the files that an input's results take in a format."""
    chosen = FORMATS[format_name]
    if source.is_ink and not chosen.holds_ink:
        raise HwrkitError(f"{source.place}: is ink, which {format_name} cannot hold. Use json.")
    if not (chosen.has_file_for_each_page and _is_book(source)) or _is_in(source, format_name):
        return [Target(source, source.numbers, source.stem)]
    return [
        Target(source, (number,), page_name(source, number), chosen.names_its_image)
        for number in source.numbers
    ]


@dataclass(frozen=True)
class Results:
    """A folder of results in one format."""

    folder: Path
    format_name: str
    overwrites: bool = False
    discards_corrections: bool = False

    def path_of(self, target: Target) -> Path:
        return self.folder / (target.name + FORMATS[self.format_name].suffix)

    def is_to_do(self, target: Target) -> bool:
        """Tell whether a result is still to be made. Refuses if its place is taken."""
        path = self.path_of(target)
        if not path.exists():
            return True
        receipt = Receipt.of(path)
        if self.overwrites or (receipt and not receipt.is_whole and is_untouched(path)):
            if self.format_name != "text":  # which may turn out to be the same
                self._check_replaceable(path, target)
            return True
        if (
            path.suffix == ".xml"
            and (other := layout_format(path.read_bytes())) != self.format_name
        ):
            holds = other.upper() if other else "other XML"
            raise HwrkitError(f"{path}: holds {holds}, so it cannot take this result. {_ELSEWHERE}")
        if path.suffix not in (".xml", ".txt") and not (receipt or is_untouched(path)):
            raise _not_ours(path)
        return False

    def proofread(self, source: Input, number: int) -> Input | None:
        """Find the file here in which a person has checked lines of a page."""
        stem = self.folder / page_name(source, number)
        paths = () if self.discards_corrections else _layout_paths(stem)
        if not (
            path := next(
                (each for each in paths if is_proofread(each) or _checked_texts(each)), None
            )
        ):
            return None
        if (image := Path(f"{stem}.png")).exists() and _is_book(source):
            checked_on = ScanFile(image.read_bytes(), str(image)).grey(0)
            if not _are_one_page(checked_on, source.scan(number).file.grey(number)):
                raise HwrkitError(
                    f"{path}: has checked lines, and its page has changed. {_DISCARD}"
                )
        return Input(str(path), path.name, str(path), source.stem)

    def save(self, target: Target, pages: Sequence[Page], is_whole: bool = True) -> None:
        """Write a result. A page's second table goes into NAME.table2.csv, and so on."""
        path = self.path_of(target)
        stays_proofread = is_proofread(path) and not self.discards_corrections
        receipt = _receipt_for(target.source)._replace(
            is_whole=is_whole, is_proofread=stays_proofread
        )
        image = path.with_suffix(".png")
        png = io.BytesIO()
        if target.has_own_image:
            pages = [replace(pages[0], image_name=image.name, image_number=1, source=None)]
            file, number = target.source.scan(target.numbers[0])
            file.picture(number).save(png, "PNG", compress_level=3)
        contents = FORMATS[self.format_name].files(
            Document(pages=(*pages,), name=target.source.place)
        )
        paths = (path.with_suffix(f".table{n}{path.suffix}") if n > 1 else path for n in count(1))
        files = [*zip(contents, paths, strict=False)]
        kept = Counter(line.text for page in pages for line in page.lines if line.is_corrected)
        with locked(path) if path.parent.exists() or files else nullcontext():
            # Asked again, since a person may have saved it while the page was being read.
            for content, own in files:
                if own.exists() and own.read_bytes() != content:
                    self._check_replaceable(own, target)
                    if _checked_texts(own) - kept and not self.discards_corrections:
                        raise HwrkitError(
                            f"{own}: has checked lines that would be lost. {_DISCARD}"
                        )
            if target.has_own_image:
                _save_image(image, png.getvalue(), receipt)
            for content, own in reversed(files):  # the first is last, since it marks the page done
                _write(own, content, receipt)
            for stale in filter(is_untouched, takewhile(Path.exists, paths)):
                stale.unlink()

    def remove_stale(self, source: Input) -> None:
        """Remove our results of the pages that a book no longer has, unless they are corrected."""
        if source.is_layout or not FORMATS[self.format_name].names_its_image:
            return
        first = source.page_count + 1 if source.page_count > 1 else 1
        for number in count(first):
            path = self.folder / f"{source.stem}-{number:04}.xml"
            receipt = Receipt.of(path)
            if not (receipt and receipt.image == source.image_name):
                return
            if is_untouched(path) and not (receipt.is_proofread or _checked_texts(path)):
                for each in filter(is_untouched, (path, path.with_suffix(".png"))):
                    each.unlink()

    def _check_replaceable(self, path: Path, target: Target) -> None:
        content = path.read_bytes()
        source = target.source
        is_input = os.path.exists(source.place) and path.samefile(source.place)
        is_our_layout = source.is_layout and bears_our_mark(content)
        if is_input and not (is_our_layout or _is_in(source, self.format_name)):
            raise HwrkitError(f"{path}: is the input itself. Give --output another folder.")
        # Someone's layout may take new texts, but may not give way to ours.
        if layout_format(content) and not (bears_our_mark(content) or source.is_layout):
            raise _not_ours(path)
        if is_untouched(path):
            return
        if is_input:
            lines = read_layout(content, str(path)).lines
            if not any(line.text and not line.is_checked for line in lines):
                return
        elif not Receipt.of(path):
            raise _not_ours(path)
        if not self.discards_corrections:
            raise HwrkitError(f"{path}: has text that hwrkit did not write. {_DISCARD}")


def correction_path(source: Input, number: int, output: Path | None) -> Path:
    """Choose where `review` saves a page: NAME.xml, or NAME.alto.xml if that is of another kind."""
    if not (output or os.path.exists(source.place)):
        raise HwrkitError(f"{source.origin}: is an archive. Name a folder with --output.")
    folder = (output / source.stem if output else Path(source.place)).parent
    other, usual = _layout_paths(folder / PurePath(page_name(source, number)).name)
    return other if usual.exists() and not alto.is_alto_4(_start_of(usual)) else usual


def is_proofread(path: Path) -> bool:
    """Tell whether `review` has saved a file."""
    receipt = Receipt.of(path)
    return bool(receipt and receipt.is_proofread and path.exists())


def _start_of(path: Path) -> bytes:
    with open(path, "rb") as stream:
        return stream.read(4096)


def save_extended(path: Path, content: bytes, source: Input | None = None) -> None:
    """Write a file anew, with all that it had and more, as a longer table or a corrected page.

    A page has its `source`. If it was a person's file, it stays theirs.
    """
    old = Receipt.of(path) if path.exists() else None
    receipt = old or (_receipt_for(source) if source else Receipt("", ""))
    receipt = receipt._replace(is_proofread=bool(source))
    if not path.exists() or (old and is_untouched(path)):
        _write(path, content, receipt)
    else:
        if source and (old or not bears_our_mark(path.read_bytes())):
            receipt.write_for(path)
        with atomic_write(path) as stream:
            stream.write(content)


def save_report(path: Path, content: str | bytes, made_from: str = "") -> None:
    """Write a file that a user has named. It replaces only one that is as hwrkit wrote it."""
    if path.exists() and path.stat().st_size and not is_untouched(path):
        raise HwrkitError(f"{path}: hwrkit did not write it so, and it stays. Give another name.")
    _write(path, content.encode() if isinstance(content, str) else content, Receipt("", made_from))


def _is_book(source: Input) -> bool:
    return source.page_count > 1 or source.image_name.lower().endswith(".pdf")


def _is_in(source: Input, format_name: str) -> bool:
    return source.is_layout and layout_format(source.content()) == format_name


def page_name(source: Input, number: int) -> str:
    """Name the results of one page, below their folder and without a suffix."""
    is_one_of_several = not source.is_layout and source.page_count > 1
    return f"{source.stem}-{number + 1:04}" if is_one_of_several else source.stem


def _layout_paths(stem: Path) -> tuple[Path, Path]:
    return Path(f"{stem}.alto.xml"), Path(f"{stem}.xml")


def _receipt_for(source: Input) -> Receipt:
    return Receipt(PurePath(source.stem).name, source.image_name)


def _are_one_page(one: Array, other: Array) -> bool:
    """Tell whether two grey images show the same, at any resolutions."""
    first, second = (
        np.asarray(Image.fromarray(each).resize(_THUMBNAIL), float) for each in (one, other)
    )
    return bool((first - second).std() <= 0.3 * first.std())


def _checked_texts(path: Path) -> Counter[str]:
    if path.suffix == ".xml":
        with suppress(HwrkitError, FileNotFoundError):
            lines = read_layout(path.read_bytes(), str(path)).lines
            return Counter(line.text for line in lines if line.is_corrected)
    return Counter()


def is_untouched(path: Path) -> bool:
    """Tell whether a file is there, and is as hwrkit wrote it."""
    if not path.exists():
        return False
    receipt = Receipt.of(path)
    return receipt.covers(path.read_bytes()) if receipt else bears_our_mark(path.read_bytes())


def _save_image(path: Path, content: bytes, receipt: Receipt) -> None:
    if path.exists() and path.read_bytes() != content and not is_untouched(path):
        # f0b34fc wrote no receipts, so there the page's file speaks for its image.
        layout = path.with_suffix(".xml")
        if Receipt.of(layout) or not is_untouched(layout):
            raise _not_ours(path)
    _write(path, content, receipt)


def _not_ours(path: Path) -> HwrkitError:
    return HwrkitError(f"{path}: hwrkit did not write it, so it stays. {_ELSEWHERE}")


def _write(path: Path, content: bytes, receipt: Receipt) -> None:
    """Write a result. Its receipt goes first and covers both versions, so a kill does no harm."""
    former = (version_of(path.read_bytes()),) if is_untouched(path) else ()
    receipt._replace(versions=(*former, version_of(content))).write_for(path)
    with atomic_write(path) as stream:
        stream.write(content)
