"""Turn a Pillow image of any mode into upright 8-bit grey, or into a picture in its colours."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from hwrkit.io.samples import as_image, check_image_size
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from PIL.Image import Image

_ORIENTATION = 0x0112  # the tag
# For each orientation of EXIF: whether to transpose, and then the steps down and across.
_TURNS = {
    2: (0, 1, -1),
    3: (0, -1, -1),
    4: (0, -1, 1),
    5: (1, 1, 1),
    6: (1, 1, -1),
    7: (1, -1, -1),
    8: (1, -1, 1),
}


def grey_of(image: "Image", is_page: bool = False) -> Array:
    """Convert a Pillow image to 8-bit grey, turned as its EXIF says.

    Ink on a clear ground that touches the edge gets a margin, unless it `is_page`.
    """
    check_image_size(image.height, image.width)
    image.load()  # which applies a TIFF's orientation, and removes the tag
    if image.mode.startswith(("I", "F")):  # Pillow would clip these to 8 bits
        grey = as_image(np.asarray(image))
    elif image.has_transparency_data:
        grey = _flatten(np.asarray(image.convert("RGBA").convert("LA")), is_page)
    else:
        grey = as_image(
            np.asarray(image.getchannel(0) if image.mode == "LAB" else image.convert("L"))
        )
    return _upright(grey, image)


def picture_of(image: "Image") -> "Image":
    """Convert a page likewise, but to RGB if it has colours."""
    from PIL.Image import fromarray

    pixels = grey_of(image, is_page=True)
    if image.mode[0] not in "1LIF" and not image.has_transparency_data:
        pixels = _upright(np.asarray(image.convert("RGB")), image)
    return fromarray(pixels)


def turning_matrix(image: "Image") -> Array:
    """Make the 3 x 3 matrix that takes points of the stored pixels to the upright image."""
    transposes, down, across = _turn_of(image)
    width, height = image.size[:: -1 if transposes else 1]
    flip = np.array([[across, 0, width * (across < 0)], [0, down, height * (down < 0)], [0, 0, 1]])
    return flip[:, [1, 0, 2] if transposes else [0, 1, 2]].astype(float)


def _turn_of(image: "Image") -> tuple[int, int, int]:
    # Pillow's own `exif_transpose` writes the tags again, and fails on any odd one.
    with suppress(Exception):
        return _TURNS[image.getexif()[_ORIENTATION]]
    return 0, 1, 1


def _upright(pixels: Array, image: "Image") -> Array:
    transposes, down, across = _turn_of(image)
    return np.ascontiguousarray((pixels.swapaxes(0, 1) if transposes else pixels)[::down, ::across])


def _flatten(grey_and_alpha: Array, is_page: bool) -> Array:
    """Lay a partly transparent image on the paper that its ink stands out from."""
    if grey_and_alpha[..., 1].min() == 255:  # as most screenshots and exported scans are
        return as_image(grey_and_alpha[..., 0].copy())
    grey, alpha = np.moveaxis(grey_and_alpha.astype(np.float32), -1, 0)
    alpha /= 255
    is_light = (grey * alpha).sum() > 127.5 * alpha.sum()
    # What is opaque is all ink if there is little of it, or if it has one shade.
    solid = grey[alpha > 0.5]
    is_only_ink = alpha.mean() < 0.5 or (solid.size < grey.size and np.ptp(solid) < 48)
    paper = 0 if is_light == is_only_ink else 255
    flat = as_image(grey * alpha + paper * (1 - alpha))
    touches_edge = max(edge.max() for edge in (*alpha[[0, -1]], *alpha.T[[0, -1]])) > 0.5
    if is_only_ink and touches_edge and not is_page:
        # With a margin, ink along the edge cannot pass for paper or for a form's box.
        return np.pad(flat, 1 + min(flat.shape) // 4, constant_values=paper)
    return flat
