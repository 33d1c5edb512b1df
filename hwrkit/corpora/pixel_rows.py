"""A CSV with a label and the pixels of a square image on each row, as MNIST is often shared."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, dropwhile, islice

import numpy as np

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import SUFFIXES, heading, read_rows, start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.delimited import Row
from hwrkit.io.samples import Record, as_image

MIN_PIXELS = 16
_NUMBERS = re.compile(rb'(?:"?[0-9][0-9.e+-]{0,30}"? ?[,;\t|] ?){%d}' % (MIN_PIXELS - 1))
_ID_HEADINGS = ("", "id", "index", "imageid", "key", "row", "unnamed0")
_LABEL_HEADINGS = ("label", "class", "digit", "target", "y", "character")


def detect(source: Source) -> bool:
    return any(_NUMBERS.search(start_of(source, name)) for name in source.ending_in(*SUFFIXES)[:5])


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    for member in source.ending_in(*SUFFIXES, or_the_only_file=True):
        place = source.place(member)
        rows = dropwhile(
            lambda row: len(row.cells) < MIN_PIXELS, read_rows(source, member, options.encoding)
        )
        if not (first := list(islice(rows, 5000))):
            continue
        with located(place):
            has_header, column, pixel_columns = _layout(first, options)
        width = len(first[0].cells)
        for line, cells in chain(first[has_header:], rows):
            with located(f"{place}, line {line}"):
                if len(cells) != width:
                    raise HwrkitError(
                        f"has {len(cells)} cells, and the first row {width}. Correct it."
                    )
                label = None if column is None else cells[column]
                if label == "" and options.labelled:
                    raise HwrkitError("has no label. Give it one, or remove the row.")
                try:
                    pixels = np.array(
                        [cells[i].replace(",", ".") for i in pixel_columns], np.float32
                    )
                except ValueError:
                    raise HwrkitError("a pixel is not a number. Correct it.") from None
                image = as_image(pixels.reshape(math.isqrt(len(pixels)), -1))
                image = np.ascontiguousarray(image.T) if options.is_transposed(member) else image
            yield Record(f"{member}:{line:06}", image, label or None)


def _layout(rows: list[Row], options: ReadOptions) -> tuple[bool, int | None, list[int]]:
    """Find whether the first row is a header, the label's column, and the pixels' columns in their
    order.
    """
    names = rows[0].cells
    columns = list(range(len(names)))
    if pixels := _named_pixels(names):
        others = [
            i for i in sorted({*columns} - {*pixels}) if heading(names[i]) not in _ID_HEADINGS
        ]
        labels = [i for i in others if heading(names[i]) in _LABEL_HEADINGS] or others
        if len(labels) != 1 and options.labelled:
            raise HwrkitError("the label's column is not clear. Head one column 'label'.")
        return True, labels[0] if len(labels) == 1 else None, pixels
    # Two more columns than a square are an id and a label.
    if heading(names[0]) in _ID_HEADINGS or _is_square(len(names) - 2):
        ids = [row.cells[0] for row in rows]
        if len(set(ids)) == len(ids):
            columns = columns[1:]
    has_header, end = _label_end([Row(line, cells[columns[0] :]) for line, cells in rows], options)
    return has_header, None if end is None else columns.pop(end), columns


def _named_pixels(names: list[str]) -> list[int] | None:
    """Find the columns that are named alike but for numbers, as pixel7 or 3x12, sorted by those."""
    kinds = defaultdict(list)
    for column, name in enumerate(names):
        kinds[re.sub(r"[0-9]{1,9}", "0", name)].append(column)
    kind, columns = max(kinds.items(), key=lambda item: len(item[1]))
    numbers = {i: [*map(int, re.findall(r"[0-9]{1,9}", names[i]))] for i in columns}
    are_distinct = len({tuple(found) for found in numbers.values()}) == len(columns)
    # Bare numbers may be the pixels themselves, unless another column has a name.
    is_header = re.search(r"[^0.,e+-]", kind) or any(heading(n) in _LABEL_HEADINGS for n in names)
    if is_header and are_distinct and len(columns) >= MIN_PIXELS and _is_square(len(columns)):
        return sorted(columns, key=numbers.__getitem__)
    return None


def _is_square(count: int) -> bool:
    return math.isqrt(count) ** 2 == count


def _label_end(rows: list[Row], options: ReadOptions) -> tuple[bool, int | None]:
    """Find whether the first row is a header, and whether the label is first (0) or last (-1)."""
    first = rows[0].cells
    counts_up = first[1:-1] in (
        [str(n) for n in range(start, start + len(first) - 2)] for start in (0, 1, 2)
    )
    has_header = counts_up or not re.fullmatch(r"[0-9.,e+-]+", first[1])
    if _is_square(len(first)):
        if options.labelled:
            raise HwrkitError(
                f"its {len(first)} columns are all pixels. Add the labels, or pass --unlabelled."
            )
        return has_header, None
    if not _is_square(len(first) - 1):
        raise HwrkitError(
            f"its {len(first)} columns are not a label and a square image. Remove the others."
        )
    named = [end for end in (0, -1) if has_header and heading(first[end]) in _LABEL_HEADINGS]
    # The corners of an image are paper, so the end that differs from its neighbour is the label.
    unlike = {
        end: sum(cells[end] != cells[beside] for _, cells in rows[has_header:] if len(cells) > 1)
        for end, beside in ((0, 1), (-1, -2))
    }
    likely = named or [end for end, other in ((0, -1), (-1, 0)) if unlike[end] > 4 * unlike[other]]
    if len(likely) != 1:
        raise HwrkitError(
            "the label could be the first or the last column. Add a header that calls it 'label'."
        )
    return has_header, likely[0]
