"""The writing on an evenly lit page without the paper's rules, and its direction and size.

*Marks* are uint8, from 0 for paper to 255 for ink of the page's usual strength.
"""

import math

import numpy as np
from PIL import Image

from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian, quantile, running

MIN_CONTRAST = 14  # grey levels
SPREAD_ALONG = 4.5  # how much wider than high a ridge's filter is
_SAMPLED_POINTS = 12_000


def darkness_of(page: Array) -> Array:
    """Measure how far each pixel lies below the paper and its grain, as uint8."""
    low, paper = (quantile(page[::3, ::3], share) for share in (0.3, 0.6))
    level = np.uint8(max(min(paper, PAPER) - 3 * (paper - low) - 3, 0))
    return level - np.minimum(page, level)


def marks_of(darkness: Array) -> Array:
    """Scale darkness to marks.

    What is much fainter than the writing, such as the back of the page, is left out.
    """
    counts = np.array(Image.fromarray(darkness).histogram(), float)
    weights = np.cumsum(counts * np.maximum(np.arange(256) - MIN_CONTRAST / 2, 0))
    usual = max(int(np.searchsorted(weights, weights[-1] / 2)), MIN_CONTRAST)
    ramp = (np.arange(256) - max(0.2 * usual, MIN_CONTRAST / 2)) / (0.35 * usual)
    return (255 * ramp.clip(0, 1)).astype(np.uint8)[darkness]


def rules_along(darkness: Array, length: int) -> Array:
    """Find the darkness of the nearly level lines that are at least so long, by a grey opening.

    It may wander by a row, and bridges short gaps, since faint rules break up.
    """
    wide = running(np.maximum, darkness, 3, 0)
    bridged = running(np.minimum, running(np.maximum, wide, 3, 1), length + 2, 1)
    return running(np.maximum, bridged, length + 4, 1)


def without_rules(darkness: Array, length: int, axes: str = "xy") -> Array:
    """Remove ruling lines by morphological opening. A stroke that crosses a rule stays whole."""
    for axis in axes:
        ruled = darkness if axis == "x" else np.ascontiguousarray(darkness.T)
        rules = rules_along(ruled, length)
        rest = ruled - np.minimum(ruled, rules + np.minimum(rules // 3, ~rules))
        closed = running(np.minimum, running(np.maximum, rest, 7, 0), 7, 0)
        rest = np.minimum(ruled, closed)
        darkness = rest if axis == "x" else np.ascontiguousarray(rest.T)
    return darkness


def skew_of(marks: Array) -> float:
    """Find the angle, within 45 degrees of level, along or across which the marks line up best."""
    places = np.flatnonzero(marks > 127)
    if len(places) < 50:
        return 0.0
    rng = np.random.default_rng(0)
    y, x = np.divmod(rng.choice(places, _SAMPLED_POINTS), marks.shape[1])
    points = np.column_stack([x, y]) + rng.random((_SAMPLED_POINTS, 2))
    points *= 250 / max(marks.shape)

    def sharpness(degrees: float) -> float:
        total = 0.0
        for angle in np.radians([degrees, degrees + 90]):
            heights = points @ (-math.sin(angle), math.cos(angle))
            profile = np.bincount((heights - heights.min()).astype(int) + 1).astype(float)
            detail = profile - np.convolve(profile, np.full(21, 1 / 21))[10:-10]
            total += detail @ detail
        return total

    best = max(np.arange(-45, 45, 1.0), key=sharpness)
    best = max(best + np.arange(-0.75, 1, 0.25), key=sharpness)
    return math.radians(best) if sharpness(best) > 1.25 * sharpness(0) and abs(best) > 0.8 else 0.0


def ridge_map(marks: Array, scale: float) -> tuple[Array, Array]:
    """Measure how much each place looks like the middle of a line, on a grid.

    Also returns the size of its cells.

    The filter is a Gaussian's second derivative across the lines, with `scale` pixels as its
    deviation, and a wider Gaussian along them.
    """
    size = np.array(marks.shape[::-1])
    cells = np.maximum(np.rint(size / scale * (1, 2.5)), 1).astype(int)
    grid = np.asarray(Image.fromarray(marks).resize(tuple(cells), Image.Resampling.BOX), np.float32)
    grid = gaussian(grid, SPREAD_ALONG, 1, "constant", reach=2.5)
    return -gaussian(grid, 2.5, 0, "constant", order=2), size / cells


def ridge_scale(marks: Array) -> tuple[float, float]:
    """Find the scale in pixels at which the marks form the strongest ridges, and that strength."""
    factor = max(max(marks.shape) // 800, 1)
    coarse = np.asarray(Image.fromarray(marks).reduce(factor))
    scales = 2.5 * 1.3 ** np.arange(max(math.log(min(coarse.shape) / 7, 1.3), 0) + 1)[:14]
    # Single strokes make ridges too, so larger scales get a start. So do paragraphs, so the first
    # peak counts.
    strengths = [
        float(np.mean(ridge_map(coarse, scale)[0].clip(0) ** 1.5) * scale**0.35) for scale in scales
    ]
    best = next(
        index
        for index, strength in enumerate(strengths)
        if strength >= max(strengths[index : index + 3])
        and strength >= (0.3 if index else 0.8) * max(strengths)
    )
    shift = 0.0
    if 0 < best < len(scales) - 1:
        before, peak, after = strengths[best - 1 : best + 2]
        shift = np.clip((after - before) / (2 * (2 * peak - before - after) + 1e-9), -0.5, 0.5)
    # At the finest scale, the ridges may be only the stems of tall letters.
    return float(factor * scales[best] * 1.3**shift), strengths[best] * (1 if best else 0.5)
