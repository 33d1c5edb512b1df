"""The pages of a PDF, each drawn at the resolution of its own scan."""

import ctypes
import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.samples import MAX_PIXELS, check_image_size
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from PIL.Image import Image

DOTS_PER_INCH = 200  # of a page that holds no scan
MIN_SCAN_SHARE = 0.1  # of a page's area; a smaller image is a logo or the like
HEADER_BYTES = 1024  # within which viewers look for "%PDF-"
_MAX_DEPTH = 8  # of forms inside forms

# No two threads may be inside PDFium at once, even for different files.
_pdfium_lock = threading.RLock()


class PdfPages:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        with open_pdf(stream) as document:
            self._count = len(document)

    def __len__(self) -> int:
        return self._count

    def page(self, number: int, mode: str) -> "Image":
        with open_pdf(self._stream) as document:
            page = document[number]
            check_image_size(*drawn_size(page)[::-1])
            scale = pixels_per_point(page)
            with closing(page.render(scale=scale, grayscale=mode == "L")) as bitmap:
                image: Image = bitmap.to_pil().convert(mode)
        image.info["dpi"] = (72 * scale, 72 * scale)
        return image


@contextmanager
def open_pdf(content: bytes | IO[bytes]) -> Iterator[Any]:
    """Open a PDF with PDFium, and turn its errors into ours. Use it only in the block."""
    import pypdfium2

    try:
        with _pdfium_lock, closing(pypdfium2.PdfDocument(content)) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise HwrkitError("the PDF is encrypted. Save it without a password.") from None
        raise HwrkitError("the PDF is damaged. Replace or remove it.") from None


def drawn_size(page: Any) -> tuple[int, int]:
    """Give the width and the height in pixels."""
    scale = pixels_per_point(page)
    return math.ceil(scale * page.get_width()), math.ceil(scale * page.get_height())


def pixels_per_point(page: Any) -> float:
    """Find the resolution of the page's finest scan, as far as the limit on pixels allows."""
    area = page.get_width() * page.get_height()
    scans = (pixels / size for pixels, size in _images(page) if size > MIN_SCAN_SHARE * area)
    if not (density := max(scans, default=0)):
        return DOTS_PER_INCH / 72
    # Just under, so that a side is not rounded up to one pixel more than the scan has.
    return math.sqrt(min(density, 0.99 * MAX_PIXELS / area)) * (1 - 1e-6)


def page_matrix(page: Any) -> Array:
    """Make the 3 x 3 matrix from the pixels that are drawn to the page's own coordinates."""
    from pypdfium2.raw import FPDF_DeviceToPage

    width, height = drawn_size(page)
    corners = []
    for pixel in ((0, 0), (width, 0), (0, height)):
        x, y = ctypes.c_double(), ctypes.c_double()
        FPDF_DeviceToPage(page, 0, 0, width, height, 0, *pixel, x, y)
        corners.append((x.value, y.value, 1))
    origin, right, bottom = np.array(corners)
    return np.column_stack([(right - origin) / width, (bottom - origin) / height, origin])


def _images(
    page: Any, form: Any = None, growth: float = 1, depth: int = 0
) -> Iterator[tuple[int, float]]:
    """Yield the number of pixels of each image, and its area in square points."""
    from pypdfium2 import raw

    for part in page.get_objects(max_depth=1, form=form):
        if part.type in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM):
            matrix = part.get_matrix()
            area = growth * abs(matrix.a * matrix.d - matrix.b * matrix.c)
            if part.type == raw.FPDF_PAGEOBJ_IMAGE:
                width, height = ctypes.c_uint(), ctypes.c_uint()
                raw.FPDFImageObj_GetImagePixelSize(part, width, height)
                yield width.value * height.value, area
            elif depth < _MAX_DEPTH:
                yield from _images(page, part, area, depth + 1)
