"""Find the writing in one field of a form.

Every image here is uint8 darkness in the form's pixels, and a box is left, top, width and height.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from hwrkit.kernels.arrays import Array

INK = 30  # grey levels below the paper
OVERFLOW = 0.35  # of a box's height, by which its writing may leave it
MIN_MARK = 0.2  # of its shorter side; ink that is smaller both ways is dust, unless it has company
MAX_MARK_SIDE = 100  # pixels of that side that count, since a high box holds several lines
MIN_LETTER_BOXES = 4  # in a row, to be taken for such
# Of the letters' height, once they are set side by side:
LETTER_GAP = 0.18
WORD_GAP = 0.8
_EIGHT_WAYS = np.ones((3, 3))

Box = Sequence[int]


def written_in(darkness: Array, box: Box) -> tuple[Array, int, float]:
    """Cut out the strokes that lie mostly in a box.

    Returns them, the form's column at which that image starts, and the inked share of the box.
    """
    left, top, width, height = box
    margin = int(OVERFLOW * min(height, MAX_MARK_SIDE))
    above = min(margin, top)
    before = min(margin, left)
    around = darkness[top - above : top + height + margin, left - before : left + width + margin]
    parts, count = ndimage.label(around > INK, _EIGHT_WAYS)
    inside = np.bincount(
        parts[above : above + height, before : before + width].flat, None, count + 1
    )
    is_own = inside > 0.4 * np.bincount(parts.flat)
    is_own[0] = False
    sizes = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(parts)]
    if not (np.array(sizes)[is_own[1:]] > MIN_MARK * min(width, height, MAX_MARK_SIDE)).any():
        return around, left - before, 0.0
    own = ndimage.binary_dilation(is_own[parts], iterations=2)
    return around * own, left - before, inside[is_own].sum() / (width * height)


def letter_boxes(printed: Array, box: Box, count: int | None = None) -> Array:
    """Find the first and the last column of each letter's box in a field, as (boxes, 2).

    They are `count` equal parts, or those that its print divides it into. Most fields have none.
    """
    left, top, width, height = box
    if count:
        return np.array([*pairwise(np.linspace(left, left + width, count + 1))])
    marks = printed[top : top + height, left : left + width] > 127
    # A divider may be only a tick, but it is straight and upright.
    upright = ndimage.binary_opening(marks, np.ones((max(height // 6, 5), 1))).any(axis=0)
    gaps = ndimage.find_objects(ndimage.label(~upright)[0])
    spans = np.array([(gap.start, gap.stop) for (gap,) in gaps]).reshape(-1, 2)
    spans = spans[np.diff(spans)[:, 0] > 0.3 * height]
    if len(spans) < MIN_LETTER_BOXES:
        return np.empty((0, 2))
    widths = np.diff(spans)[:, 0]
    is_even = abs(widths / np.median(widths) - 1) < 0.2
    is_row = is_even.mean() > 0.8 and widths.sum() > 0.6 * width and np.median(widths) < 2 * height
    return left + spans[is_even] if is_row else np.empty((0, 2))


def letters_in(ink: Array, boxes: Array) -> list[Array | None]:
    """Cut out the strokes of each letter's box, as high as `ink`. An empty one has None."""
    parts, count = ndimage.label(ink > INK, _EIGHT_WAYS)
    nearest = abs(np.arange(ink.shape[1])[:, None] - boxes.mean(axis=1)).argmin(axis=1)
    owners = np.broadcast_to(nearest, ink.shape).copy()
    pitch = np.median(np.diff(boxes))
    for number, (rows, columns) in enumerate(ndimage.find_objects(parts, count), 1):
        if (
            columns.stop - columns.start < 1.2 * pitch
        ):  # and so is one letter's, wherever it reaches
            own = ndimage.binary_dilation(parts[rows, columns] == number)
            owners[rows, columns][own] = nearest[(columns.start + columns.stop) // 2]
    letters: list[Array | None] = []
    for number in range(len(boxes)):
        own = ink * (owners == number)
        inked = np.flatnonzero((own > INK).any(axis=0))
        is_dust = np.count_nonzero(own > INK) < (0.08 * pitch) ** 2
        letters.append(None if is_dust else own[:, max(inked[0] - 1, 0) : inked[-1] + 2])
    return letters


def side_by_side(letters: Sequence[Array | None]) -> Array:
    """Set letters as close as in a word. Empty boxes part two words."""
    written = [each for each in letters if each is not None]
    height = np.median([np.count_nonzero((each > INK).any(axis=1)) for each in written])
    parts = []
    for letter, following in pairwise([*letters, None]):
        if letter is not None:
            gap = WORD_GAP if following is None else LETTER_GAP
            parts.append(np.pad(letter, ((0, 0), (0, int(gap * height)))))
    return np.pad(np.hstack(parts), ((0, 0), (int(height), 0)))


def may_be_several_lines(ink: Array) -> bool:
    """Tell whether writing is over twice as high as its larger strokes."""
    found = ndimage.find_objects(ndimage.label(ink > INK, _EIGHT_WAYS)[0])
    tops, bottoms = np.array([(rows.start, rows.stop) for rows, _ in found]).T
    return bool(bottoms.max() - tops.min() > 1.8 * np.quantile(bottoms - tops, 0.75))


def curved_print(printed: Array, box: Box) -> Array:
    """Mark the print well inside a box that is no straight rule, such as a hint or handwriting."""
    left, top, width, height = box
    inset = min(width, height) // 8
    marks = printed[top + inset : top + height - inset, left + inset : left + width - inset] > 127
    rules = ndimage.binary_opening(marks, np.ones((1, max(min(height, width) * 3 // 4, 1))))
    rules |= ndimage.binary_opening(marks, np.ones((max(len(marks), 1), 1)))
    curved = np.zeros(printed.shape, bool)
    curved[top + inset :, left + inset :][: marks.shape[0], : marks.shape[1]] = marks & ~rules
    return curved
