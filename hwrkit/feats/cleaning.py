"""Make a scan or a photo look like a corpus image: ink on blank paper, and nothing else."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hwrkit.feats._specks import cut_out, has_even_border
from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

MAX_PHOTO_SIDE = 1024  # at which the character is looked for
MAX_CHARACTER_SIDE = 200
_THUMBNAIL_SIDE = 40


def cleaned(images: PackedImages, margin: float = 0) -> PackedImages:
    """Cropped to the character, with paper as 0. `margin` is a share of the ink's longer side."""
    images = _shrunk(images, MAX_PHOTO_SIDE)
    if not (is_even := has_even_border(images)).all():
        pairs = zip(images.unpacked(), is_even, strict=True)
        images = PackedImages.of([image if even else _evenly_lit(image) for image, even in pairs])
    return _shrunk(cut_out(images, margin, thread_count()), MAX_CHARACTER_SIDE)


def _shrunk(images: PackedImages, side: int) -> PackedImages:
    if images.shapes.max() <= side:
        return images
    from PIL import Image

    return PackedImages.of(
        [
            np.asarray(Image.fromarray(image).reduce(math.ceil(max(image.shape) / side)))
            for image in images.unpacked()
        ]
    )


def _evenly_lit(image: Array) -> Array:
    """Divide out the paper's light, and take off its grain. The result has a border of 0."""
    height, width = image.shape
    scale = min(_THUMBNAIL_SIDE / max(height, width), 1)
    grey = image.astype(np.float32)
    small = _resized(grey, math.ceil(height * scale), math.ceil(width * scale))
    reach = math.ceil(0.2 * max(small.shape))  # more than half the width of any stroke
    # Ink is the rare extreme among its surroundings, so it skews them towards its side.
    middle = _filtered(np.pad(small, reach, "edge"), reach, np.median)
    if ((small - middle) ** 3).sum() > 0:
        grey, small = 255 - grey, 255 - small
    lightest = _filtered(np.pad(small, 2 * reach, "edge"), reach, np.max)
    paper = _resized(_filtered(lightest, reach, np.min), height, width)
    ink = 1 - grey / np.maximum(paper, 8)
    # Only grain makes paper lighter than its median.
    low, median = np.quantile(ink, (0.16, 0.5))
    ink -= min(median, 0.25) + min(2 * (median - low), 0.3) + 0.02
    return np.pad((255 * ink.clip(0, 1)).astype(np.uint8), 1)


def _resized(grey: Array, height: int, width: int) -> Array:
    from PIL import Image

    return np.asarray(Image.fromarray(grey).resize((width, height), Image.Resampling.BILINEAR))


def _filtered(grey: Array, reach: int, summary: Callable[..., Array]) -> Array:
    """Over each window that fits whole, one axis after the other."""
    for axis in (0, 1):
        grey = summary(sliding_window_view(grey, 2 * reach + 1, axis), axis=-1)
    return grey
