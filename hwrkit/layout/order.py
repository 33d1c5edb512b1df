"""Put lines in reading order, as paragraphs and notes in the margin.

Lines are spans as in grids.py: rows of (y, left, right), straightened and in lines' heights.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.layout.grids import rows_of
from hwrkit.layout.gutters import widest_gutter
from hwrkit.layout.tracks import median

SPACING = 1.25  # the usual distance between lines, in which gutters are measured
MIN_BODY_LINES = 4  # long ones, for a column to have margins
MIN_BODY_WIDTH = 9.0
MAX_LABEL = 2.5  # the length of a list's number or a price, which belongs to its row
NOTE_WIDTH = 0.38  # of the widest column; a narrower one beside it is a note
PARAGRAPH_GAP = 1.6  # times the usual distance between a column's rows
INDENT = 1.0
MAX_OVERLAP = 3.0  # of two lines that lie side by side
SHORT_LAST_LINE = 2.5  # by which a paragraph's last line falls short of the column's side


class Block(NamedTuple):
    """The indices of some lines, in order."""

    lines: list[int]
    is_note: bool


def blocks_of(lines: Array) -> list[Block]:
    """Arrange lines column by column. The notes in the margins come last."""
    columns = list(_columns(lines, np.arange(len(lines))))
    blocks = []
    for column in columns:
        is_note = np.full(len(column), _is_narrow(lines, column, columns))
        is_note |= _in_margin(lines[column])
        for chosen, are_notes in ((column[~is_note], False), (column[is_note], True)):
            blocks += [
                Block(chosen[each].tolist(), are_notes) for each in _paragraphs(lines[chosen])
            ]
    return sorted(blocks, key=lambda block: block.is_note)


def by_rows(lines: Array) -> list[Array]:
    """Group the indices of lines into rows, each from the left.

    Small lines may lie as close as those of one row. If they lie one above the other, they stay so.
    """
    rows = []
    for row in rows_of(lines[:, 0]):
        from_the_left = row[np.argsort(lines[row, 1])]
        overlaps = lines[from_the_left[:-1], 2] - lines[from_the_left[1:], 1]
        rows.append(row if (overlaps > MAX_OVERLAP).any() else from_the_left)
    return rows


def _columns(lines: Array, chosen: Array) -> Iterator[Array]:
    """Cut at the widest gutter, and then each part again (a recursive XY cut)."""
    if not len(chosen):
        return
    y, left, right = lines[chosen].T / SPACING
    if not (gutter := widest_gutter(left, right, y)):
        yield chosen
        return
    x, top, bottom = gutter
    parts = np.select([y <= top, y >= bottom, left < x], [0, 3, 1], 2)  # above, beside and below
    for part in range(4):
        yield from _columns(lines, chosen[parts == part])


def _is_narrow(lines: Array, column: Array, columns: list[Array]) -> bool:
    def width(chosen: Array) -> float:
        return float(lines[chosen, 2].max() - lines[chosen, 1].min())

    y = lines[column, 0].mean()
    return any(
        lines[other, 0].min() < y < lines[other, 0].max()
        and len(other) > len(column)
        and width(column) < NOTE_WIDTH * width(other)
        for other in columns
    )


def _in_margin(lines: Array) -> Array:
    """Mark the lines that lie beside the body of a column."""
    y, left, right = lines.T
    lengths = right - left
    is_body = lengths > max(0.6 * lengths.max(), MIN_BODY_WIDTH)
    if is_body.sum() < MIN_BODY_LINES:
        return np.zeros(len(lines), bool)
    is_outside = (right < median(left[is_body]) + 0.3) | (left > median(right[is_body]) + 0.5)
    is_outside &= (y > y[is_body].min() - 1) & (y < y[is_body].max() + 1)
    is_in_row = (abs(y[:, None] - y[~is_outside]) < 0.4).any(axis=1)
    # Where nearly every row has one, they are a list's other column.
    is_listed = (is_outside & is_in_row).sum() > 0.7 * is_body.sum()
    return is_outside & ~(is_in_row & (is_listed | (lengths < MAX_LABEL)))


def _paragraphs(lines: Array) -> Iterator[Array]:
    """Start a paragraph after a gap, or where an indented row follows a short one."""
    if not (rows := by_rows(lines)):
        return
    ys, lefts, rights = np.array(
        [(lines[row, 0].mean(), lines[row, 1].min(), lines[row, 2].max()) for row in rows]
    ).T
    gaps = np.diff(ys)
    usual_gap = min(median(gaps), 2.5) if len(gaps) else 0
    is_indented = (np.diff(lefts) > INDENT) & (rights[:-1] < median(rights) - SHORT_LAST_LINE)
    starts = np.flatnonzero((gaps > PARAGRAPH_GAP * usual_gap) | is_indented) + 1
    for first, end in pairwise([0, *starts, len(rows)]):
        yield np.concatenate(rows[first:end])
