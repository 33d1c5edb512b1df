"""Find the blank strips between columns. Lengths are in spacings, from one line to the next."""

from itertools import pairwise

import numpy as np

from hwrkit.kernels.arrays import Array

_MIN_COLUMN = 3.5  # of width; a narrower one, as of the numbers of a list, belongs to its lines
_MIN_GUTTER = 7.0  # its width times its lines, which the spaces between words do not reach


def widest_gutter(left: Array, right: Array, y: Array) -> tuple[float, float, float] | None:
    """Find the x, top and bottom of the largest blank strip that has a column on each side."""
    best = None
    best_area = _MIN_GUTTER
    for x in sorted(set(np.floor(4 * left - 0.1) / 4)):
        if (right <= x).sum() < 3:
            continue
        crossing = np.sort(y[(left < x) & (right > x)])
        for top, bottom in pairwise([-np.inf, *crossing, np.inf]):
            if bottom - top < 3:
                continue
            between = (y > top + 0.5) & (y < bottom - 0.5)
            before, after = between & (right <= x), between & (left >= x)
            aligned = _rows(y[after & (left < x + 1.5)])
            if min(_rows(y[before]), aligned) < 3 or aligned < 0.6 * _rows(y[after]):
                continue
            start, end = right[before].max(), left[after].min()
            is_wide = min(start - left[before].min(), right[after].max() - end) > _MIN_COLUMN
            shared = min(y[before].max(), y[after].max()) - max(y[before].min(), y[after].min())
            # A ragged column leaves more room than its longest line tells.
            rows = min(_rows(y[before]), aligned, shared + 1)
            area = min(end - start + 0.2, 2.5) * rows * (1 + rows / 20)
            if is_wide and area > best_area:
                best = (x, top + 0.5, bottom - 0.5)
                best_area = area
    return best


def _rows(heights: Array) -> int:
    return int((np.diff(np.sort(heights), prepend=-np.inf) > 0.5).sum())
