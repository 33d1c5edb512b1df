"""Decode image files and scanned PDFs to 8-bit grey."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from itertools import islice
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import MAX_PIXELS, as_image, check_image_size
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from PIL.Image import Image

T = TypeVar("T")

IMAGE_SUFFIXES = frozenset(
    f".{name}"
    for name in "avif bmp gif heic heif jpeg jpg pbm pdf pgm png pnm ppm tif tiff webp".split()  # noqa: SIM905
)
PDF_DOTS_PER_INCH = 200
MAX_PAGES = 10_000
_DAMAGED = "not an image, or a damaged one. Replace or remove it."
# Named, because some of Pillow's other decoders start outside programs.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "WEBP")
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"RIFF", b"%PDF-")
_ORIENTATION, _SUBFILE_TYPE = 0x0112, 0x00FE  # tags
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


def starts_as_image(start: bytes) -> bool:
    """Tell whether the first 12 bytes of a file are an image's."""
    return start.startswith(_SIGNATURES) or start[4:8] == b"ftyp"


def is_image_name(name: str) -> bool:
    return PurePath(name).suffix.lower() in IMAGE_SUFFIXES


def decode_image(data: bytes, name: str) -> Array:
    """Decode the first page, as `decode_pages` does."""
    return next(decode_pages(data, name))


def decode_pages(data: bytes, name: str) -> Iterator[Array]:
    """Decode each page as uint8 (height, width). Only TIFF and PDF have several."""
    return _decoded(data, name, grey_of, "L")


def decode_pictures(data: bytes, name: str) -> Iterator["Image"]:
    """Decode the same pages as Pillow images of the same sizes, in RGB if they have colours."""
    return _decoded(data, name, _picture_of, "RGB")


def _decoded(data: bytes, name: str, convert: Callable[["Image"], T], mode: str) -> Iterator[T]:
    pages = map(
        convert, _pdf_pages(data, mode) if data.startswith(b"%PDF-") else _image_pages(data)
    )
    for _ in range(MAX_PAGES + 1):
        with located(name), _explained():
            page = next(pages, None)
        if page is None:
            return
        yield page
    raise HwrkitError(f"{name}: has over {MAX_PAGES:,} pages. Split it.")


def grey_of(image: "Image") -> Array:
    """Convert a Pillow image to 8-bit grey, turned as its EXIF says."""
    check_image_size(image.height, image.width)
    image.load()  # which applies a TIFF's orientation, and removes the tag
    if image.mode.startswith(("I", "F")):  # Pillow would clip these to 8 bits
        grey = as_image(np.asarray(image))
    elif image.has_transparency_data:
        grey = _flatten(np.asarray(image.convert("RGBA").convert("LA")))
    else:
        grey = as_image(np.asarray(image.convert("L")))
    return _upright(grey, image)


def _picture_of(image: "Image") -> "Image":
    from PIL.Image import fromarray

    pixels = grey_of(image)
    if image.mode[0] not in "1LIF" and not image.has_transparency_data:
        pixels = _upright(np.asarray(image.convert("RGB")), image)
    picture = fromarray(pixels)
    picture.info["dpi"] = image.info.get("dpi", (0, 0))
    return picture


def _upright(pixels: Array, image: "Image") -> Array:
    # Pillow's own `exif_transpose` writes the tags again, and fails on any odd one.
    with suppress(Exception):
        transposes, down, across = _TURNS[image.getexif()[_ORIENTATION]]
        pixels = (pixels.swapaxes(0, 1) if transposes else pixels)[::down, ::across]
    return np.ascontiguousarray(pixels)


@contextmanager
def _explained() -> Iterator[None]:
    from PIL.Image import DecompressionBombError, DecompressionBombWarning

    try:
        yield
    except (HwrkitError, MemoryError):
        raise
    except (DecompressionBombError, DecompressionBombWarning):  # a host may raise its warnings
        raise HwrkitError(f"the image has over {MAX_PIXELS:,} pixels. Shrink it.") from None
    except Exception:  # the decoders raise many kinds
        raise HwrkitError(_DAMAGED) from None


def _image_pages(data: bytes) -> Iterator["Image"]:
    from PIL import Image, ImageSequence

    formats: tuple[str, ...] = _FORMATS
    if data[4:11] == b"ftypavi":
        formats = ("AVIF",)
    elif data[4:8] == b"ftyp":
        if not find_spec("pi_heif"):
            raise HwrkitError("HEIC needs the package pi-heif. Install it, or save it as JPEG.")
        import pi_heif

        pi_heif.register_heif_opener()
        formats = ("AVIF", "HEIF")
    image = Image.open(io.BytesIO(data), formats=formats)
    yield image
    if image.format == "TIFF":
        for page in islice(ImageSequence.Iterator(image), 1, None):
            if not page.getexif().get(_SUBFILE_TYPE, 0) & 1:  # which marks a thumbnail
                yield page


@contextmanager
def open_pdf(data: bytes) -> Iterator[Any]:
    """Open a PDF with PDFium, and turn its errors into ours."""
    import pypdfium2

    try:
        with closing(pypdfium2.PdfDocument(data)) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise HwrkitError("the PDF is encrypted. Save it without a password.") from None
        raise HwrkitError(_DAMAGED) from None


def _pdf_pages(data: bytes, mode: str) -> Iterator["Image"]:
    with open_pdf(data) as document:
        scale = PDF_DOTS_PER_INCH / 72
        for page in document:
            check_image_size(*(math.ceil(scale * side) for side in page.get_size()[::-1]))
            image = page.render(scale=scale, grayscale=mode == "L").to_pil().convert(mode)
            image.info["dpi"] = (PDF_DOTS_PER_INCH, PDF_DOTS_PER_INCH)
            yield image


def _flatten(grey_and_alpha: Array) -> Array:
    """Lay a partly transparent image on the paper that its ink stands out from."""
    grey, alpha = np.moveaxis(grey_and_alpha.astype(np.float32), -1, 0)
    alpha /= 255
    is_light = (grey * alpha).sum() > 127.5 * alpha.sum()
    # What is opaque is all ink if there is little of it, or if it has one shade.
    solid = grey[alpha > 0.5]
    is_only_ink = alpha.mean() < 0.5 or (solid.size < grey.size and np.ptp(solid) < 48)
    paper = 0 if is_light == is_only_ink else 255
    flat = as_image(grey * alpha + paper * (1 - alpha))
    if is_only_ink and max(edge.max() for edge in (*alpha[[0, -1]], *alpha.T[[0, -1]])) > 0.5:
        # With a margin, ink along the edge cannot pass for paper or for a form's box.
        return np.pad(flat, 1 + min(flat.shape) // 4, constant_values=paper)
    return flat
