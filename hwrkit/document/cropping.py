"""Cut the image of a line out of its page, in the same way for training and for reading."""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.document.elements import Line
from hwrkit.document.geometry import area_of, as_points
from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile

_MAX_SLOPE = math.radians(6)  # a steeper line is turned level; the front end follows the others
_MARGIN = 3  # pixels
MIN_STORED_HEIGHT = 48  # pixels of the polygon, on average; more than any front end draws


class Crop(NamedTuple):
    """The image of a line, and the 3 x 3 matrix that takes its points back to the page."""

    image: Array
    to_page: Array


def cut_line(page: Array, line: Line) -> Crop:
    """Crop a line out of its evenly lit page, mask what lies outside its polygon, and level it."""
    angle = _slope_of(line)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    level = as_points(line.polygon) @ turn
    corner = np.floor(level.min(axis=0)) - _MARGIN
    width, height = (np.ceil(level.max(axis=0)) + _MARGIN - corner).astype(int).tolist()
    to_page = np.vstack([np.column_stack([turn, turn @ corner]), [0, 0, 1]])
    left, top = corner.astype(int).tolist()
    pixels = page[max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)]
    if angle or pixels.shape != (height, width):
        turned = Image.fromarray(page).transform(
            (width, height),
            Image.Transform.AFFINE,
            tuple(to_page[:2].flat),
            Image.Resampling.BICUBIC if angle else Image.Resampling.NEAREST,
            fillcolor=PAPER,
        )
        pixels = np.asarray(turned)
    mask = Image.new("L", (width, height))
    ImageDraw.Draw(mask).polygon((level - corner).ravel().tolist(), fill=1, outline=1)
    is_inside = np.asarray(mask).view(bool)
    inside = pixels[is_inside][::3]
    paper = quantile(inside, 0.5) if len(inside) else PAPER
    return Crop(np.where(is_inside, pixels, np.uint8(paper)), to_page)


def cut_to_store(page: Array, line: Line) -> Array:
    """Crop a line, and shrink it by a whole factor if it is far larger than a model needs."""
    image = cut_line(page, line).image
    height = area_of(as_points(line.polygon)) / image.shape[1]
    factor = int(min(height, image.shape[1]) // MIN_STORED_HEIGHT)
    return np.asarray(Image.fromarray(image).reduce(factor)) if factor > 1 else image


def line_height(line: Line) -> float:
    """Divide the area of a line's polygon by the length of its baseline, or else by its width."""
    polygon = as_points(line.polygon)
    length = np.hypot(*np.diff(as_points(line.baseline), axis=0).T).sum()
    return area_of(polygon) / max(length or np.ptp(polygon[:, 0]), 1)


def _slope_of(line: Line) -> float:
    """Measure the baseline's angle in radians, or give 0 if it is too slight to correct."""
    if not line.baseline:
        return 0.0
    across, down = np.subtract(line.baseline[-1], line.baseline[0])
    angle = math.atan2(down, across)
    return angle if abs(angle) > _MAX_SLOPE else 0.0
