"""PyLaia's tables: `ID t w o <space> w o r d s` on each line.

An ID is the path of an image, with or without its suffix. The images lie anywhere below the
table's folder, usually in images/. With --format, a table of plain words serves too.
"""

import logging
import posixpath
import re
from collections.abc import Iterator

from hwrkit.corpora.image_files import Listed, read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Record
from hwrkit.io.text import decode_prose, split_lines
from hwrkit.io.transcripts import Transcript
from hwrkit.text.symbols import SPACE_TOKEN

log = logging.getLogger(__name__)

_SPECIAL = re.compile(r"<\w+>")  # such as <unk>
_MAX_TABLES = 50  # text files to look into; a folder with more holds something else
_SPELLED_OUT = re.compile(r"\S+( (\S|<\w+>)){2,} *")


def detect(source: Source) -> bool:
    return bool(_tables(source))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    tables = source.members if source.is_single_file else _tables(source)
    if len(tables) != 1:
        raise HwrkitError(
            f"{source.given}: holds {len(tables)} of PyLaia's tables. Give one, such as train.txt."
        )
    place = source.place(tables[0])
    text = decode_prose(source.read(tables[0]), place, options.encoding)
    files = Source(source.path.parent) if source.is_single_file else source
    return read_images(files, list(_entries(text, _images_by_id(files), place, options)), options)


def _tables(source: Source) -> list[str]:
    names = [name for name in source.ending_in(".txt") if not name.endswith(".gt.txt")]
    starts = {name: start_of(source, name).decode(errors="replace") for name in names[:_MAX_TABLES]}
    return [name for name, start in starts.items() if _is_spelled_out(start)]


def _is_spelled_out(text: str) -> bool:
    lines = [line for line in text.splitlines()[:50] if line.strip()]
    return 2 * sum(bool(_SPELLED_OUT.fullmatch(line)) for line in lines) > len(lines)


def _images_by_id(files: Source) -> dict[str, set[str]]:
    images: dict[str, set[str]] = {}
    for member in filter(is_image_name, files.members):
        parts = member.split("/")
        for path in ("/".join(parts[first:]) for first in range(len(parts))):
            for name in (path, posixpath.splitext(path)[0]):
                images.setdefault(name, set()).add(member)
    return images


def _entries(
    text: str, images: dict[str, set[str]], place: str, options: ReadOptions
) -> Iterator[Listed]:
    is_spelled_out = _is_spelled_out(text)
    space = options.space_symbol or SPACE_TOKEN
    if is_spelled_out and space not in text.split():
        log.warning(
            "%s: has no %s. If another symbol is its space, give --space-symbol.", place, space
        )
    seen = set()
    for number, name, words in split_lines(text):
        found = images.get(posixpath.normpath(name), set())
        if len(found) > 1 or name in seen:
            cause = "is listed twice" if name in seen else f"fits {len(found)} images"
            raise HwrkitError(f"{place}, line {number}: {name} {cause}. Give each its own path.")
        seen.add(name)
        if is_spelled_out:
            tokens = [" " if token == space else token for token in words.split()]
            if special := next(filter(_SPECIAL.fullmatch, tokens), None):
                log.warning(
                    "skipped %s, line %d: %s stands for no character", place, number, special
                )
                continue
            words = "".join(tokens)
        yield min(found, default=name), Transcript(words), None
