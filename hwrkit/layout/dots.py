"""Erase dotted rules, whose dots a recogniser would take for strokes."""

from collections.abc import Sequence

import numpy as np

from hwrkit.document.lighting import PAPER
from hwrkit.kernels._filters import label
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian, quantile

# In heights:
_REACH = 0.2  # on each side of a rule, in which its dots are looked for
_PLACING_STEP = 0.25  # along a rule, at which its exact place is found
_MIN_LENGTH = 2.0
_MAX_PERIOD = 1.0  # from one dot to the next
_MAX_SPECK = 0.16

_MIN_SPECKS = 1.0  # in each height of a rule's length, which is more than punctuation has
_MIN_REGULARITY = 0.8  # by which the autocorrelation at that period lies above its trough
_MIN_LOOSE = 0.25  # of a rule's ink. Writing touches some dots, but all the feet of print go on up
_INK, _BLACK = 0.8 * PAPER, 0.4 * PAPER
_MIN_CONTRAST = 12  # grey levels; the deviation along a row of dots that would do harm
_MIN_DOTS = 0.12  # of the darkest row's mean, above the rows around, for a row to have dots


def has_dots(lit: Array, rule: Array, height: float) -> bool:
    """Tell a rule of evenly spaced dots or dashes from one that is only broken, and from print."""
    oriented, rows, x = _band(lit, rule, height)
    if len(x) < _MIN_LENGTH * height:
        return False
    band = oriented[rows, x]
    middle = band[len(band) // 2].astype(float)
    middle -= middle.mean()
    if middle.std() < _MIN_CONTRAST or _loose_share(band) < _MIN_LOOSE:
        return False
    lags = range(1, int(_MAX_PERIOD * height) + 2)
    correlations = np.array([middle[lag:] @ middle[:-lag] for lag in lags]) / (middle @ middle)
    return bool((correlations - np.minimum.accumulate(correlations)).max() > _MIN_REGULARITY)


def without_dots(lit: Array, rules: Sequence[Array], height: float) -> Array:
    """Fill each rule from the rows on either side of it, so that a stroke across it stays."""
    image = lit.copy() if rules else lit
    for rule in rules:
        oriented, rows, x = _band(image, rule, height)
        band = oriented[rows, x]
        profile = PAPER - band.mean(axis=1)
        floor = max(profile[0], profile[-1])
        (dotted,) = np.nonzero(profile - floor > _MIN_DOTS * (profile.max() - floor))
        if len(dotted):
            first, end = dotted[0], dotted[-1] + 1
            filling = np.maximum(band[first - 1], band[end])
            oriented[rows[first:end], x] = np.maximum(band[first:end], filling)
    return image


def without_specks(lit: Array, rules: Sequence[Array], height: float) -> Array:
    """Erase the loose black bits of broken rules, as a fax makes them of faint ones."""
    image = lit.copy() if rules else lit
    for rule in rules:
        oriented, rows, x = _band(image, rule, height)
        band = oriented[rows, x]
        numbers = label(band < _INK, joins_corners=True)[0]
        has_row = np.zeros((numbers.max() + 1, len(band)), bool)
        has_row[numbers, np.arange(len(band))[:, None]] = True
        is_speck = (has_row.sum(axis=1) <= _MAX_SPECK * height) & ~has_row[:, [0, -1]].any(axis=1)
        is_black = np.bincount(numbers[band < _BLACK], minlength=len(is_speck)) > 0
        if (is_speck & is_black).sum() > _MIN_SPECKS * len(x) / height:
            oriented[rows, x] = np.where(is_speck[numbers], PAPER, band)
    return image


def _loose_share(band: Array) -> float:
    """Measure the share of the middle row's ink that no stroke joins to the top or the bottom."""
    middle = len(band) // 2
    is_ink = band <= (PAPER + quantile(band[middle], 0.05)) / 2
    numbers = label(is_ink, joins_corners=True)[0]
    return float(np.isin(numbers[middle, is_ink[middle]], numbers[[0, -1]], invert=True).mean())


def _band(lit: Array, rule: Array, height: float) -> tuple[Array, Array, Array]:
    """View the image so that a rule is level, and index the (rows, columns) around its dots."""
    if np.ptp(rule[:, 1]) > np.ptp(rule[:, 0]):
        lit, rule = lit.T, rule[:, ::-1]
    reach = max(int(_REACH * height), 3)
    offsets = np.arange(-reach, reach + 1)[:, None]
    along, down = rule[np.argsort(rule[:, 0])].T
    first = int(np.clip(along[0] - height, 0, lit.shape[1] - 1))
    x = np.arange(first, int(np.clip(along[-1] + height, first + 1, lit.shape[1])))
    # The network places a rule to within a few pixels, and its dots' own darkness exactly.
    y = np.interp(x, along, down)
    darkness = np.maximum(PAPER - lit[_rows(y + offsets, lit), x].astype(np.float32), 0) ** 2
    step = max(int(_PLACING_STEP * height), 1)
    starts = np.arange(0, len(x), step)
    stretches = np.add.reduceat(darkness, starts, axis=1) / np.diff(starts, append=len(x))
    near = gaussian(stretches, 2 * height / step, 1, reach=1.5) ** 2 + 1e-6
    shifts = (near * offsets).sum(axis=0) / near.sum(axis=0)
    y += np.interp(x, first + starts + (step - 1) / 2, shifts)
    return lit, _rows(y + offsets, lit), x


def _rows(y: Array, image: Array) -> Array:
    return y.astype(int).clip(0, len(image) - 1)
