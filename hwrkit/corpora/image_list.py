"""A CSV or TSV list of `path,label[,writer]`. Paths are relative to it. A label may be a text."""

import logging
import posixpath
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from hwrkit.corpora.image_files import Listed, read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import SUFFIXES, heading, read_rows, start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.delimited import Row
from hwrkit.io.images import IMAGE_SUFFIXES, decode_image, is_image_name
from hwrkit.io.samples import Record, Sample
from hwrkit.io.transcripts import Transcript, look_like_transcripts, spread_out

log = logging.getLogger(__name__)

TEXT_HEADINGS = ("text", "transcript", "transcription", "groundtruth", "gt")
HEADINGS = {
    "path": ("path", "file", "filename", "filepath", "image", "imagepath", "imagefile", "img"),
    "label": (
        "label",
        "class",
        "character",
        "char",
        "symbol",
        "digit",
        "letter",
        "target",
        *TEXT_HEADINGS,
    ),
    "writer": ("writer", "writerid", "author", "speaker"),
}
_IMAGE_NAME = re.compile(rf"(?i)\w({'|'.join(map(re.escape, IMAGE_SUFFIXES))})\b".encode())


def detect(source: Source) -> bool:
    return bool(_lists(source))


def _lists(source: Source) -> list[str]:
    names = source.ending_in(*SUFFIXES, *[".txt"] * source.is_single_file)
    return [name for name in names if _IMAGE_NAME.search(start_of(source, name))]


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    lists = source.members if source.is_single_file else _lists(source)
    if len(lists) != 1:
        raise HwrkitError(
            f"{source.given}: holds {len(lists)} lists of images. Give one of them, or pass "
            "--format=images to take the labels from the folders."
        )
    files = Source(source.path.parent) if source.is_single_file else source
    if not source.is_single_file:
        log.info("the labels come from %s", source.place(lists[0]))
    rows = list(read_rows(source, lists[0], options.encoding))
    with located(source.place(lists[0])):
        by_line = dict(_entries(rows, files, posixpath.dirname(lists[0])))
        listed = _with_labels_checked(by_line, files) if options.labelled else [*by_line.values()]
    return read_images(files, listed, options)


def _with_labels_checked(by_line: dict[int, Listed], files: Source) -> list[Listed]:
    """Check the labels of the listed images. A transcript may be empty, and a label may not."""
    listed = list(by_line.values())
    labels = [label for _, label, _ in listed if label]
    if labels and look_like_transcripts(labels, _some_images(listed, files)):
        return [(member, Transcript(label or ""), writer) for member, label, writer in listed]
    for line, (member, label, _) in by_line.items():
        if not label:
            raise HwrkitError(
                f"line {line}: {member} has no label. Give it one, or remove the row."
            )
    return listed


def _some_images(listed: list[Listed], files: Source) -> Iterator[Sample]:
    for index in spread_out(len(listed)):
        with suppress(HwrkitError, OSError, KeyError):  # `read_images` accounts for the bad ones
            yield decode_image(files.read(listed[index][0]), "")


def _entries(rows: list[Row], files: Source, folder: str) -> Iterator[tuple[int, Listed]]:
    first = next((i for i, row in enumerate(rows) if any(map(is_image_name, row.cells))), None)
    if first is None:
        raise HwrkitError("names no image files. Write path,label on each row.")
    columns, width = _columns(rows[:first], rows[first])
    lines: dict[str, int] = {}
    for line, cells in rows[first:]:
        path, label, writer = (
            dict(enumerate(cells)).get(columns.get(name, -1), "") for name in HEADINGS
        )
        member = _member(files, folder, path)
        if rows[:first] and cells == rows[first - 1].cells:  # two lists were joined
            continue
        if not is_image_name(path):
            cause = f"'{path}' is not the name of an image. Correct or remove the row"
        elif len(cells) > width:
            cause = f"has {len(cells)} cells, not {width}. Put a label that holds a comma in quotes"
        elif lines.setdefault(member, line) != line:
            cause = f"{path} is also on line {lines[member]}. Remove one row"
        else:
            yield line, (member, label or None, writer or None)
            continue
        raise HwrkitError(f"line {line}: {cause}.")


def _columns(above: list[Row], first: Row) -> tuple[dict[str, int], int]:
    """Find where each field is, and how many cells a row may have.

    Rows above the header are titles.
    """
    path = next(i for i, cell in enumerate(first.cells) if is_image_name(cell))
    names = [*map(heading, above[-1].cells)] if above else []
    found = {
        field: [i for i, name in enumerate(names) if name in known]
        for field, known in HEADINGS.items()
    }
    # A column of transcripts gives way to one of labels, if the list has both.
    found["label"] = [i for i in found["label"] if names[i] not in TEXT_HEADINGS[1:]] or found[
        "label"
    ]
    if len(found["label"]) == 1 and len(found["writer"]) <= 1:
        return {field: places[0] for field, places in found.items() if places} | {
            "path": path
        }, len(names)
    if len(names) > 2 or found["writer"]:
        raise HwrkitError(
            f"line {above[-1].line}: the label's column is not clear. Head one column 'label'."
        )
    if path > 0 and len(first.cells) == 2:
        return {"path": 1, "label": 0}, 2
    if path > 0 or len(first.cells) > 3:
        raise HwrkitError(
            f"line {first.line}: is not path,label,writer. Add a row that names the columns."
        )
    return {"path": 0, "label": 1, "writer": 2}, max(len(first.cells), 2)


def _member(files: Source, folder: str, path: str) -> str:
    member = posixpath.normpath(posixpath.join(folder, path.replace("\\", "/")))
    forms = (member, unicodedata.normalize("NFC", member), unicodedata.normalize("NFD", member))
    return next((form for form in forms if files.has(form)), member)
