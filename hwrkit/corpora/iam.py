"""The IAM Handwriting Database, as it is distributed.

    lines/a01/a01-000u/a01-000u-00.png
    ascii/lines.txt    a line's id, ok or err, six numbers, and its words joined by |
    ascii/forms.txt    a form's id, its writer, and more

A punctuation mark is a word there, so it has spaces around it. `err` only says that cutting the
line into words went wrong, so those lines stay in.
"""

import posixpath
from collections.abc import Iterator

from hwrkit.corpora.image_files import Listed, read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Record
from hwrkit.io.text import decode_prose, numbered_lines
from hwrkit.io.transcripts import Transcript


def detect(source: Source) -> bool:
    return any(
        len(fields) == 9 and fields[1] in ("ok", "err") for _, fields in _rows(source, "lines.txt")
    )


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    """Yield the lines whose images are there, so that a part of the corpus serves too."""
    return read_images(source, list(_entries(source)), options)


def _entries(source: Source) -> Iterator[Listed]:
    writers = {fields[0]: fields[1] for _, fields in _rows(source, "forms.txt") if fields[1:]}
    images = {
        posixpath.splitext(posixpath.basename(name))[0]: name
        for name in source.members
        if is_image_name(name)
    }
    for place, fields in _rows(source, "lines.txt"):
        if len(fields) < 9:
            raise HwrkitError(f"{place}: is not an id, 7 fields and a text. Copy the file again.")
        if image := images.get(fields[0]):
            form = fields[0].rpartition("-")[0]
            yield image, Transcript(fields[8].replace("|", " ")), writers.get(form)


def _rows(source: Source, name: str) -> Iterator[tuple[str, list[str]]]:
    """Yield (place, up to nine fields) for each row of the first file of that name."""
    members = [member for member in source.members if posixpath.basename(member) == name]
    for member in members[:1]:
        place = source.place(member)
        for number, line in numbered_lines(decode_prose(source.read(member), place), place):
            if not line.startswith("#"):
                yield f"{place}, line {number}", line.split(maxsplit=8)
