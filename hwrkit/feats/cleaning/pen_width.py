"""Redraw a character whose pen is far thinner or thicker than people's pens are."""

import numpy as np

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning._survey import odd_pens
from hwrkit.kernels.arrays import Array


def with_usual_pens(images: PackedImages, margin: float) -> dict[int, Array]:
    """Redraw the cleaned images that need it.

    Returns them by their index, with paper as 0 and a new margin.
    """
    if not (suspects := [*odd_pens(images, margin)]):
        return {}
    # Grain within the strokes counts as edges, and makes them seem thin. Their outline does not.
    pictures = [*map(images.image, suspects)]
    odd = odd_pens(PackedImages.of([(each > 48) * np.uint8(255) for each in pictures]), margin)
    return {suspects[i]: _redrawn(pictures[i], *widths) for i, widths in odd.items()}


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
