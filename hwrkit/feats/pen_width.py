"""Redraw a character whose pen is far thinner or thicker than people's pens are."""

import numpy as np

from hwrkit.feats._survey import pen_widths
from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.arrays import Array

MIN_SIZE = 48  # pixels; in a smaller image a pen cannot be told from its blur
# A usual pen covers this share of the character's square, within these shares of its side.
_COVER, _THINNEST, _THICKEST = 0.25, 0.035, 0.1
_TOO_THIN, _TOO_THICK = 0.4, 2.1  # times the usual one
_HAIRLINE = 0.02  # of the side; real pens are no thinner, even in a dense character


def with_usual_pens(images: PackedImages, margin: float) -> dict[int, Array]:
    """The cleaned images that need it, by their index, with paper as 0 and a new margin."""
    sizes = images.shapes.max(axis=1) / (1 + 2 * margin)
    if sizes.max() < MIN_SIZE or not (suspects := [*_odd_pens(images, sizes)]):
        return {}
    # Grain within the strokes counts as edges, and makes them seem thin. Their outline does not.
    pictures = images.take(suspects).unpacked()
    outlines = PackedImages.of([(each > 48) * np.uint8(255) for each in pictures])
    odd = _odd_pens(outlines, sizes[suspects])
    return {suspects[i]: _redrawn(pictures[i], *widths) for i, widths in odd.items()}


def _odd_pens(images: PackedImages, sizes: Array) -> dict[int, tuple[float, float]]:
    """By the index of each image that has one: its width, and the usual one, in pixels."""
    widths, lengths = pen_widths(images)
    usual = sizes * (_COVER * sizes / lengths).clip(_THINNEST, _THICKEST)
    is_thin = widths < np.minimum(_TOO_THIN * usual, _HAIRLINE * sizes)
    is_odd = is_thin | (widths > _TOO_THICK * _THICKEST * sizes)
    chosen = np.flatnonzero(is_odd & (sizes >= MIN_SIZE) & (lengths > 0.5 * sizes))
    return {i: (widths[i], usual[i]) for i in chosen.tolist()}


def _redrawn(ink: Array, width: float, wanted: float) -> Array:
    from scipy import ndimage

    mask = np.pad(ink > 64 if width < wanted else ink > 127, int(wanted) + 2)
    if not mask.any():
        return ink
    if width < wanted:
        cover = (0.9 * wanted - width) / 2 + 1 - ndimage.distance_transform_edt(~mask)
    else:
        # Each stroke keeps its middle, so that a thin one beside thick ones does not vanish.
        depth = ndimage.distance_transform_edt(mask)
        deepest = ndimage.maximum_filter(depth, int(width / 2) | 1)
        cover = depth - np.minimum((width - 1.1 * wanted) / 2, 0.6 * deepest)
    return (255 * cover.clip(0, 1)).astype(np.uint8)
