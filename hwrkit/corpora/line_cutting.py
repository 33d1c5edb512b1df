"""Cut the image of a line out of its page, in the same way for training and for reading."""

import math
from itertools import product

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import box_mean, quantile, running

PAPER = 240  # the shade of evenly lit paper, which leaves room for its grain
_COARSE_SIDE = 400  # pixels, at which the paper's shade is found
_CLOSING = 7  # coarse pixels; marks that are narrower than this are ink
_MAX_SLOPE = math.radians(6)  # a steeper line is turned level; the front end follows the others
_MARGIN = 3  # pixels


def shade_of_paper(image: Array) -> Array:
    """float32, at a coarse size: the page without its dark ink, by a grey closing."""
    factor = max(round(max(image.shape) / _COARSE_SIDE), 2)
    size = (-(-image.shape[1] // factor), -(-image.shape[0] // factor))
    coarse = np.asarray(Image.fromarray(image).resize(size, Image.Resampling.BOX), np.float32)
    for extreme, axis in product((np.maximum, np.minimum), (0, 1)):
        coarse = running(extreme, coarse, _CLOSING, axis, "edge")
    return coarse


def has_light_ink(image: Array) -> bool:
    """Whether the ink is lighter than its ground, as chalk is."""
    coarse = Image.fromarray(image).reduce(max(max(image.shape) // (2 * _COARSE_SIDE), 1))
    detail = np.asarray(coarse, np.float32)
    detail = detail - box_mean(detail, 15)
    # Ink is the rare extreme, so it skews the detail towards its side.
    return bool((detail * detail * detail).mean() > 0.7 * detail.std() ** 3)


def evenly_lit(image: Array) -> Array:
    """uint8: dark ink, divided by the shade of its paper."""
    gain = Image.fromarray(PAPER / np.maximum(shade_of_paper(image), 16))
    lit = np.array(gain.resize(image.shape[::-1], Image.Resampling.BILINEAR))
    lit *= image
    return lit.clip(0, 255, out=lit).astype(np.uint8)


def ready_to_cut(image: Array) -> Array:
    """Evenly lit, whichever shade its ink has."""
    return evenly_lit(~image if has_light_ink(image) else image)


def cut_line(page: Array, polygon: Array, baseline: Array) -> tuple[Array, Array]:
    """What an evenly lit page has inside the polygon, with the baseline from left to right.

    Also gives the 3 x 3 matrix that takes points of that image to the page.
    """
    run = baseline[-1] - baseline[0] if len(baseline) else (1, 0)
    angle = math.atan2(run[1], run[0])
    angle *= abs(angle) > _MAX_SLOPE
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    level = polygon @ turn
    corner = np.floor(level.min(axis=0)) - _MARGIN
    width, height = (np.ceil(level.max(axis=0)) + _MARGIN - corner).astype(int).tolist()
    to_page = np.vstack([np.column_stack([turn, turn @ corner]), [0, 0, 1]])
    line = Image.fromarray(page).transform(
        (width, height),
        Image.Transform.AFFINE,
        tuple(to_page[:2].flat),
        Image.Resampling.BICUBIC if angle else Image.Resampling.NEAREST,
        fillcolor=PAPER,
    )
    mask = Image.new("1", line.size)
    ImageDraw.Draw(mask).polygon((level - corner).ravel().tolist(), fill=1, outline=1)
    pixels, is_inside = np.array(line), np.asarray(mask)
    pixels[~is_inside] = quantile(pixels[is_inside][::3], 0.5) if is_inside.any() else PAPER
    return pixels, to_page
