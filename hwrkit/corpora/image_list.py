"""A CSV or TSV list of `path,label[,writer]`. Paths are relative to the list."""

import logging
import posixpath
import re
import unicodedata
from collections.abc import Iterator

from hwrkit.corpora.image_files import Listed, read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import SUFFIXES, Row, heading, read_rows, start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.images import IMAGE_SUFFIXES, is_image_name
from hwrkit.io.samples import Record

log = logging.getLogger(__name__)

HEADINGS = {
    "path": ("path", "file", "filename", "filepath", "image", "imagepath", "imagefile", "img"),
    "label": ("label", "class", "character", "char", "symbol", "text", "digit", "letter", "target"),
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
        listed = list(_entries(rows, files, posixpath.dirname(lists[0]), options.labelled))
    return read_images(files, listed, options)


def _entries(rows: list[Row], files: Source, folder: str, labelled: bool) -> Iterator[Listed]:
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
        elif labelled and not label:
            cause = f"{path} has no label. Give it one, or remove the row"
        elif len(cells) > width:
            cause = f"has {len(cells)} cells, not {width}. Put a label that holds a comma in quotes"
        elif lines.setdefault(member, line) != line:
            cause = f"{path} is also on line {lines[member]}. Remove one row"
        else:
            yield member, label or None, writer or None
            continue
        raise HwrkitError(f"line {line}: {cause}.")


def _columns(above: list[Row], first: Row) -> tuple[dict[str, int], int]:
    """Where each field is, and how many cells a row may have. Rows above the header are titles."""
    path = next(i for i, cell in enumerate(first.cells) if is_image_name(cell))
    names = [*map(heading, above[-1].cells)] if above else []
    found = {
        field: [i for i, name in enumerate(names) if name in known]
        for field, known in HEADINGS.items()
    }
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
