"""A CSV with a label and the pixels of a square image on each row, as MNIST is often shared."""

import math
import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice

import numpy as np

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import SUFFIXES, Row, heading, read_rows, start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import Record, as_image

MIN_PIXELS = 16
_NUMBERS = re.compile(rb'(?:"?[0-9][0-9.e+-]{0,30}"? ?[,;\t|] ?){%d}' % (MIN_PIXELS - 1))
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
            has_header, column = _layout(first, options)
        width = len(first[0].cells)
        for line, cells in chain(first[has_header:], rows):
            with located(f"{place}, line {line}"):
                if len(cells) != width:
                    raise HwrkitError(
                        f"has {len(cells)} cells, and the first row {width}. Correct it."
                    )
                label = None if column is None else cells.pop(column)
                if label == "" and options.labelled:
                    raise HwrkitError("has no label. Give it one, or remove the row.")
                try:
                    pixels = np.array([cell.replace(",", ".") for cell in cells], np.float32)
                except ValueError:
                    raise HwrkitError("a pixel is not a number. Correct it.") from None
                image = as_image(pixels.reshape(math.isqrt(len(cells)), -1))
            yield Record(f"{member}:{line:06}", image, label or None)


def _layout(rows: list[Row], options: ReadOptions) -> tuple[bool, int | None]:
    """Whether the first row is a header, and which column holds the label."""
    first = rows[0].cells
    counts_up = first[1:-1] in (
        [str(n) for n in range(start, start + len(first) - 2)] for start in (0, 1, 2)
    )
    has_header = counts_up or not re.fullmatch(r"[0-9.,e+-]+", first[1])
    if math.isqrt(len(first)) ** 2 == len(first):
        if options.labelled:
            raise HwrkitError(
                f"its {len(first)} columns are all pixels. Add the labels, or pass --unlabelled."
            )
        return has_header, None
    if math.isqrt(len(first) - 1) ** 2 != len(first) - 1:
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
