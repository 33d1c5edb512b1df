"""Light a page evenly, with dark ink on paper of one shade."""

from itertools import product

import numpy as np
from PIL import Image, ImageFilter

from hwrkit.document._lighting import with_gains
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile, running

PAPER = 240  # the shade of evenly lit paper, which leaves room for its grain
_COARSE_SIDE = 400  # pixels, at which the paper's shade is found
_CLOSING = 7  # coarse pixels; marks that are narrower than this are ink
_MIN_SHADE = 16
_LIGHT_INK_SKEWNESS = 0.7  # of the page's detail, above which its ink is the lighter shade


def shade_of_paper(image: Array) -> Array:
    """Estimate the paper's shade by a grey closing. The result is float32, at a coarse size."""
    factor = max(round(max(image.shape) / _COARSE_SIDE), 2)
    size = (-(-image.shape[1] // factor), -(-image.shape[0] // factor))
    coarse = np.asarray(Image.fromarray(image).resize(size, Image.Resampling.BOX), np.float32)
    for extreme, axis in product((np.maximum, np.minimum), (0, 1)):
        coarse = running(extreme, coarse, _CLOSING, axis, "edge")
    return coarse


def has_light_ink(image: Array) -> bool:
    """Tell whether the ink is lighter than its ground, as chalk is."""
    coarse = Image.fromarray(image).reduce(max(max(image.shape) // (2 * _COARSE_SIDE), 1))
    detail = np.asarray(coarse, np.float32) - np.asarray(coarse.filter(ImageFilter.BoxBlur(7)))
    # Ink is the rare extreme, so it skews the detail towards its side.
    return bool((detail * detail * detail).mean() > _LIGHT_INK_SKEWNESS * detail.std() ** 3)


def evenly_lit(image: Array, deepest_shadow: float = 0) -> Array:
    """Divide a page with dark ink by the shade of its paper, which becomes PAPER.

    Ground that is darker than `deepest_shadow`, a share of the brightest paper, gains no more
    contrast than that would. So the noise on a dark desk does not come to look like ink.
    """
    shades = np.maximum(shade_of_paper(image), _MIN_SHADE)
    max_contrast = PAPER / max(deepest_shadow * quantile(shades, 0.95), _MIN_SHADE)
    coarse = Image.fromarray(PAPER / shades)
    gains = coarse.resize((image.shape[1], coarse.height), Image.Resampling.BILINEAR)
    return with_gains(np.ascontiguousarray(image), np.asarray(gains), PAPER, max_contrast)


def ready_to_cut(image: Array) -> Array:
    """Light a page evenly, and invert it first if its ink is lighter than its ground."""
    return evenly_lit(~image if has_light_ink(image) else image)
