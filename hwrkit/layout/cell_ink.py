"""Look in the image of a table for what the network has missed: faint rules, and lone marks.

Lengths are in heights of the usual line, and spans are as in grids.py.
"""

from collections.abc import Callable

import numpy as np

from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.layout._seams import cheapest_paths
from hwrkit.layout.marks import MIN_CONTRAST

RULE_OFFSETS = np.linspace(-0.45, 0.45, 31)  # from its place, which a rule may have
RULE_STEP = 0.12  # along it
MIN_RULE_SHARE = 0.9  # of a wall, along which the paper must be darker
BENDING_COST = 0.3  # against 1 for a step that is not dark
CLEARANCE = 0.16  # from a cell's walls, within which no mark is sought
MARK_STEP = 0.04
MAX_CELL_AREA = 100  # a larger one is no place for a lone mark, and would take long to search
MIN_MARK_DARKNESS = 0.25 * PAPER
MARK_SIZES = 0.4, 1.3  # the least and the most, of its longer side


class CellInk:
    """`on_page` takes (n, 2) straight points to the pixels of `lit`, an evenly lit image."""

    def __init__(self, lit: Array, on_page: Callable[[Array], Array]) -> None:
        self._lit = lit
        self._on_page = on_page

    def has_rule(self, span: Array, along: int) -> bool:
        """Tell whether a line is drawn near a span that runs along that axis."""
        place, start, end = span
        steps = np.linspace(start, end, int((end - start) / RULE_STEP) + 3)[1:-1]
        if along:
            darkness = self._darkness(place + RULE_OFFSETS, steps)
        else:
            darkness = self._darkness(steps, place + RULE_OFFSETS).T
        is_paper = darkness < np.median(darkness, axis=1, keepdims=True) + MIN_CONTRAST
        (path,) = cheapest_paths(np.ascontiguousarray(is_paper[None], float), BENDING_COST)
        return bool(is_paper[np.arange(len(steps)), path].mean() <= 1 - MIN_RULE_SHARE)

    def lone_mark(self, box: tuple[float, float, float, float]) -> Array | None:
        """Give the span of a cell's ink, if that is as large as a letter and touches no wall."""
        left, top, right, bottom = box
        xs = np.arange(left + CLEARANCE, right - CLEARANCE, MARK_STEP)
        ys = np.arange(top + CLEARANCE, bottom - CLEARANCE, MARK_STEP)
        if min(len(xs), len(ys)) < 3 or (right - left) * (bottom - top) > MAX_CELL_AREA:
            return None
        rows, columns = np.nonzero(self._darkness(xs, ys) > MIN_MARK_DARKNESS)
        if not len(rows) or not (0 < rows.min() <= rows.max() < len(ys) - 1):
            return None
        size = MARK_STEP * max(np.ptp(rows), np.ptp(columns))
        is_stroke = MARK_STEP * len(rows) >= size  # and not specks that lie so far apart
        is_clear = 0 < columns.min() <= columns.max() < len(xs) - 1
        if not (is_clear and is_stroke and MARK_SIZES[0] <= size <= MARK_SIZES[1]):
            return None
        middle = (ys[rows.min()] + ys[rows.max()]) / 2
        return np.array([middle, xs[columns.min()] - MARK_STEP, xs[columns.max()] + MARK_STEP])

    def _darkness(self, xs: Array, ys: Array) -> Array:
        """Sample a grid, as (ys, xs). Within a cell, the page is taken to be flat."""
        corners = np.array([(xs[0], ys[0]), (xs[-1], ys[0]), (xs[0], ys[-1])])
        first, right, below = self._on_page(corners) @ (1, 1j)
        places = (
            np.linspace(first, right, len(xs)) + np.linspace(0, below - first, len(ys))[:, None]
        )
        height, width = self._lit.shape
        y, x = (
            places.imag.astype(int).clip(0, height - 1),
            places.real.astype(int).clip(0, width - 1),
        )
        return PAPER - self._lit[y, x].astype(int)
