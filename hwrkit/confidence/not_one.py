"""Images that show no single character, though a class fits them: blanks, borders and pairs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

CERTAIN_GARBAGE = (10.0, 10.0, 10.0)  # outlier scores
_TYPICAL = np.log(0.4)  # a distance this small says that the class itself is blank
_PLAUSIBLE = np.log(0.9)  # and one this small that the image needs no other explanation
_SURE = 0.5
_RIM = 0.2  # of a cell's side, in which the remains of its border lie
_BAR = 1.8  # the least ratio of a bar's sides, with its margins

Judge = Callable[[Sequence[Array]], tuple[Array, Array]]  # gives confidences and outlier scores


def no_single_character(images: PackedImages, outlier_scores: Array, judge: Judge) -> Array:
    """Tell for each cleaned image whether it is blank, or reads better as two characters than as
    one.

    The model itself judges the halves, so a character that consists of two parts stays one.
    """
    distances = outlier_scores[:, 0]
    found = (np.maximum.reduceat(images.pixels, images.starts[:-1]) == 0) & (distances > _TYPICAL)
    suspects = np.flatnonzero((distances > _PLAUSIBLE) & ~found).tolist()
    pictures = images.take(suspects).unpacked() if suspects else []
    pairs = {
        i: parts for i, each in zip(suspects, pictures, strict=True) if (parts := _halves(each))
    }
    if pairs:
        confidences, scores = judge([half for parts in pairs.values() for half in parts])
        are_sure = (confidences > _SURE).reshape(-1, 2).all(axis=1)
        fit_better = scores[:, 0].reshape(-1, 2).mean(axis=1) < distances[list(pairs)]
        found[list(pairs)] = are_sure & fit_better
    return found


def only_borders(samples: Sequence[Any], images: PackedImages, outlier_scores: Array) -> Array:
    """List the samples that have ink only along their edges, as an empty cell of a grid has.

    Once it is cropped, such a bar looks like a 1. Any other shape must fit its class badly, since
    a tight crop of an L is empty in the middle too.
    """
    short, long = np.sort(images.shapes, axis=1).T
    suspects = np.flatnonzero((long > _BAR * short) | (outlier_scores[:, 0] > _TYPICAL))
    return np.array([index for index in suspects.tolist() if _is_hollow(samples[index])], int)


def _is_hollow(image: Array) -> bool:
    height, width = image.shape
    top, left = round(_RIM * height), round(_RIM * width)
    middle = image[top : height - top, left : width - left]
    return bool(np.ptp(middle) < np.ptp(image) / 4)


def _halves(image: Array) -> tuple[Array, Array] | None:
    """Split an image at its emptiest cut, which may lean.

    Gives None unless both halves are tall.
    """
    ink = image > 64
    rows, columns = np.nonzero(ink)
    if len(rows) < 12:
        return None
    height = np.ptp(rows) + 1
    best = (np.inf, 0.0, 0)
    for slant in (0, -0.2, 0.2, -0.4, 0.4, -0.7):
        places = np.rint(columns - slant * rows).astype(int)
        low, high = np.quantile(places, (0.15, 0.85)).astype(int)
        if high - low > 2:
            counts = np.bincount(places - places.min())[
                low + 1 - places.min() : high - places.min()
            ]
            middle = np.flatnonzero(counts == counts.min())
            best = min(best, (counts.min() + abs(slant), slant, low + 1 + middle[len(middle) // 2]))
    crossed, slant, cut = best
    is_left = np.arange(image.shape[1]) - slant * np.arange(len(image))[:, None] < cut
    halves = image * is_left, image * ~is_left
    are_tall = all((half > 64).any(axis=1).sum() > 0.55 * height for half in halves)
    # Two characters that touch are wide together.
    is_cut = crossed < 1 or (crossed < 0.15 * height and np.ptp(columns) > 1.1 * height)
    return halves if are_tall and is_cut else None
