"""Erase dotted rules, whose dots a recogniser would take for strokes."""

from collections.abc import Sequence

import numpy as np

from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian

_REACH = 0.2  # heights on each side of a rule, in which its dots are looked for
_MIN_DOTS = 0.12  # of the darkest row's mean, above the rows around, for a row to have dots


def without_dots(lit: Array, rules: Sequence[Array], height: float) -> Array:
    """Fill each level rule from the rows above and below it, so that a stroke across it stays."""
    level = [rule for rule in rules if abs(rule[-1, 0] - rule[0, 0]) > 2 * np.ptp(rule[:, 1])]
    image = lit.copy() if level else lit
    reach = max(int(_REACH * height), 3)
    offsets = np.arange(-reach, reach + 1)[:, None]
    for rule in level:
        along, down = rule[np.argsort(rule[:, 0])].T
        x = np.arange(max(int(along[0] - height), 0), min(int(along[-1] + height), lit.shape[1]))
        if len(x) < height:
            continue
        # The network places a rule to within a few pixels, and its dots' own darkness exactly.
        y = np.interp(x, along, down)
        darkness = np.maximum(PAPER - lit[_rows(y + offsets, lit), x].astype(np.float32), 0) ** 2
        near = gaussian(darkness, 2 * height, 1, reach=1.5) ** 2 + 1e-6
        rows = _rows(y + (near * offsets).sum(axis=0) / near.sum(axis=0) + offsets, lit)
        band = lit[rows, x]
        profile = PAPER - band.mean(axis=1)
        floor = max(profile[0], profile[-1])
        (dotted,) = np.nonzero(profile - floor > _MIN_DOTS * (profile.max() - floor))
        if len(dotted):
            first, end = dotted[0], dotted[-1] + 1
            filling = np.maximum(band[first - 1], band[end])
            image[rows[first:end], x] = np.maximum(band[first:end], filling)
    return image


def _rows(y: Array, image: Array) -> Array:
    return y.astype(int).clip(0, len(image) - 1)
