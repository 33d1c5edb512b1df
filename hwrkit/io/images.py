"""Decode image files to 8-bit grey."""

import io
import warnings
from pathlib import PurePath

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import MAX_PIXELS, as_image, check_image_size
from hwrkit.kernels.arrays import Array

IMAGE_SUFFIXES = frozenset(
    {".bmp", ".gif", ".jpeg", ".jpg", ".pbm", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}
)
# Named, because some of Pillow's other decoders start outside programs.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "WEBP")


def is_image_name(name: str) -> bool:
    return PurePath(name).suffix.lower() in IMAGE_SUFFIXES


def decode_image(data: bytes, name: str) -> Array:
    """uint8 (height, width), turned by EXIF. `name` is for errors."""
    from PIL import Image, ImageOps

    with located(name), warnings.catch_warnings(action="ignore"):
        try:
            image: Image.Image = Image.open(io.BytesIO(data), formats=_FORMATS)
            check_image_size(image.height, image.width)
            ImageOps.exif_transpose(image, in_place=True)
            if image.mode.startswith(("I", "F")):  # Pillow would clip these to 8 bits
                return as_image(np.asarray(image))
            if image.has_transparency_data:
                return _flatten(np.asarray(image.convert("RGBA").convert("LA")))
            return as_image(np.asarray(image.convert("L")))
        except HwrkitError:
            raise
        except Image.DecompressionBombError:
            raise HwrkitError(f"the image has over {MAX_PIXELS:,} pixels. Shrink it.") from None
        except Exception:  # Pillow's decoders raise many kinds
            raise HwrkitError("not an image, or a damaged one. Replace or remove it.") from None


def _flatten(grey_and_alpha: Array) -> Array:
    """Lay a partly transparent image on the paper that its ink stands out from."""
    grey, alpha = np.moveaxis(grey_and_alpha.astype(np.float32), -1, 0)
    alpha /= 255
    is_light = (grey * alpha).sum() > 127.5 * alpha.sum()
    is_only_ink = alpha.mean() < 0.5
    paper = 0 if is_light == is_only_ink else 255
    return as_image(grey * alpha + paper * (1 - alpha))
