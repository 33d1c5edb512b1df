"""Erase the other lines from an image that was cut out loosely, as a form's field often is."""

from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array

MIN_INK = 80  # of 255
# Strokes across a row:
MIN_STROKES = 4  # in some row of a band, for that to be a line and not accents or dots
MAX_GAP_STROKES = 1  # in each row between two lines
MIN_STROKE_SHARE = 0.4  # of the main line's, for another band to be a line too
MIN_OVERLAP = 0.6  # of the shorter of two lines; with less, they are parts of one that slopes
CUT_HEIGHT = 0.5  # the share of its height that counts, for a line that the image's edge cuts


class _Band(NamedTuple):
    """Rows of writing between blank ones."""

    top: int
    bottom: int
    left: int
    right: int
    strokes: int  # across its fullest row
    is_cut: bool

    def is_neighbour_of(self, main: "_Band") -> bool:
        overlap = min(self.right, main.right) - max(self.left, main.left)
        shorter = min(self.right - self.left, main.right - main.left)
        return self.strokes >= MIN_STROKE_SHARE * main.strokes and overlap > MIN_OVERLAP * shorter


def without_neighbours(ink: Array) -> Array:
    """Keep the tallest of several lines that blank rows part, and erase those above and below it.

    `ink` is uint8, with paper as 0.
    """
    bands = _bands_of(ink > MIN_INK)
    if len(bands) < 2:
        return ink
    main = max(bands, key=lambda band: (band.bottom - band.top) * CUT_HEIGHT**band.is_cut)
    kept = ink.copy()
    for band in bands:
        if band.top < main.top and band.is_neighbour_of(main):
            kept[: band.bottom + 1] = 0
        elif band.top > main.top and band.is_neighbour_of(main):
            kept[band.top - 1 :] = 0
    return kept


def _bands_of(is_ink: Array) -> list[_Band]:
    starts = is_ink[:, 1:] > is_ink[:, :-1]
    strokes = starts.view(np.uint8).sum(axis=1, dtype=np.uint16)
    is_written = np.concatenate([[False], strokes > MAX_GAP_STROKES, [False]])
    bands = []
    for top, bottom in np.flatnonzero(np.diff(is_written)).reshape(-1, 2).tolist():
        if (most := int(strokes[top:bottom].max())) >= MIN_STROKES:
            columns = np.flatnonzero(starts[top:bottom].any(axis=0))
            # An edge cuts the band if it runs through the letters, and not just past their tips.
            at_top = strokes[0] if top == 0 else 0
            at_bottom = strokes[-1] if bottom == len(strokes) else 0
            is_cut = max(at_top, at_bottom) > most / 2
            bands.append(_Band(top, bottom, columns[0], columns[-1], most, is_cut))
    return bands
