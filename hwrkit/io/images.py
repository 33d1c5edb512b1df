"""Decode image files and scanned PDFs."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.io.decoders.grey import grey_of, picture_of, turning_matrix
from hwrkit.io.decoders.pdf import HEADER_BYTES, PdfPages
from hwrkit.io.decoders.raster import MAX_PAGES, RasterPages
from hwrkit.io.samples import MAX_PIXELS, check_image_size
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from PIL.Image import Image

IMAGE_SUFFIXES = frozenset(
    f".{name}"
    for names in (
        "avif bmp gif heic heif j2k jfif jp2 jpe jpeg jpg jpx",
        "pbm pdf pgm png pnm ppm tif tiff webp",
    )
    for name in names.split()
)
UNREADABLE_SUFFIXES = (
    *(".djvu", ".djv", ".jxl", ".jb2", ".jbig2", ".psd", ".pcx", ".tga", ".xps", ".hif"),
    *(".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".raf", ".rw2"),
)
# The starts that only a scan's file has, and the usual suffix of each.
_SUFFIXES = {
    b"\x89PNG": ".png",
    b"\xff\xd8\xff": ".jpg",
    b"II*\0": ".tif",
    b"MM\0*": ".tif",
    b"\0\0\0\x0cjP  ": ".jp2",
    b"%PDF-": ".pdf",
}
_MAX_STRETCH = 4  # of pixels that are not square; beyond it, the resolution is a mistake
_MIN_STRETCH = 1.05


class ScanFile:
    """The pages of an image file or a PDF, by their numbers from 0. Threads may share it.

    A page comes upright, as its EXIF tag asks, and with square pixels. `name` is for errors.
    """

    def __init__(self, content: bytes, name: str) -> None:
        self.content = content
        self.name = name
        self.is_pdf = _is_pdf(content[:HEADER_BYTES])
        self._lock = threading.Lock()

    def __len__(self) -> int:
        with self._lock:
            return len(self._pages)

    def grey(self, number: int, is_page: bool = True) -> Array:
        """Decode a page as uint8 (height, width). `is_page` is as for `grey_of`."""
        from PIL.Image import fromarray

        with self._opened(number, "L") as image:
            image.draft("L", None)  # a JPEG then skips its colours
            grey = grey_of(image, is_page)
            stretch = _stretch_of(image)
        return grey if stretch == (1, 1) else np.asarray(_stretched(fromarray(grey), stretch))

    def picture(self, number: int) -> "Image":
        """Decode a page in its colours, at the same size."""
        with self._opened(number, "RGB") as image:
            return _stretched(picture_of(image), _stretch_of(image))

    def pixels(self, number: int) -> "Pixels":
        """Tell how a page is stored."""
        with self._opened(number, "L") as image:
            if image.format == "TIFF":
                image.load()  # which turns it
            across, down = _stretch_of(image)
            matrix = np.diag([across, down, 1]) @ turning_matrix(image)
            return Pixels(image.size, matrix, max(_resolution_of(image)), image.mode)

    def place(self, number: int) -> str:
        """Name a page as a user would."""
        return f"{self.name}, page {number + 1}" if len(self) > 1 else self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return ScanFile, (self.content, self.name)

    @contextmanager
    def _opened(self, number: int, mode: str) -> Iterator["Image"]:
        with located(self.place(number)), self._lock, _explained(self.name):
            yield self._pages.page(number, mode)

    @cached_property
    def _pages(self) -> PdfPages | RasterPages:
        return _open_pages(io.BytesIO(self.content), self.name)


class Scan(NamedTuple):
    """One page of a file."""

    file: ScanFile
    number: int


class Pixels(NamedTuple):
    """How a page is stored, before it is turned and its pixels are made square."""

    size: tuple[int, int]  # width and height
    to_page: Array  # the 3 x 3 matrix to the pixels that it is decoded to
    dots_per_inch: float  # of those, or 0 if it states none
    mode: str  # Pillow's

    @property
    def page_size(self) -> tuple[int, int]:
        width, height = np.rint(abs(self.to_page[:2, :2]) @ self.size).astype(int).tolist()
        return width, height


def count_pages(stream: IO[bytes], name: str) -> int:
    """Count a file's pages, without reading all of it."""
    return len(_open_pages(stream, name))


def suffix_for(start: bytes) -> str:
    """Give the suffix of the scan whose file starts so, or "" if the start does not tell."""
    return next((suffix for mark, suffix in _SUFFIXES.items() if start.startswith(mark)), "")


def starts_as_image(start: bytes) -> bool:
    """Tell whether the first 12 bytes of a file may be an image's."""
    return bool(suffix_for(start)) or start.startswith((b"GIF8", b"RIFF")) or start[4:8] == b"ftyp"


def is_image_name(name: str) -> bool:
    return PurePath(name).suffix.lower() in IMAGE_SUFFIXES


def decode_image(data: bytes, name: str) -> Array:
    """Decode the first page, as `decode_pages` does."""
    return next(decode_pages(data, name))


def decode_pages(data: bytes, name: str) -> Iterator[Array]:
    """Decode each page as a sample, uint8 (height, width). Only TIFF and PDF have several."""
    file = ScanFile(data, name)
    return (file.grey(number, is_page=False) for number in range(len(file)))


def _is_pdf(start: bytes) -> bool:
    return suffix_for(start) in ("", ".pdf") and b"%PDF-" in start


def _open_pages(stream: IO[bytes], name: str) -> PdfPages | RasterPages:
    with located(name), _explained(name):
        is_pdf = _is_pdf(stream.read(HEADER_BYTES))
        stream.seek(0)
        pages = PdfPages(stream) if is_pdf else RasterPages(stream)
        if len(pages) > MAX_PAGES:
            raise HwrkitError(f"has over {MAX_PAGES:,} pages. Split it.")
    return pages


def _resolution_of(image: "Image") -> tuple[float, float]:
    """Give the dots for an inch across and down, or zeros."""
    across, down = map(float, image.info.get("dpi", (0, 0)))
    return (across, down) if 1 < across < 1e5 and 1 < down < 1e5 else (0, 0)


def _stretch_of(image: "Image") -> tuple[float, float]:
    """Give the factors across and down that make the pixels of an upright fax square."""
    dots = _resolution_of(image)
    if not _MIN_STRETCH * min(dots) < max(dots) < _MAX_STRETCH * min(dots):
        return 1, 1
    across, down = max(dots) / (abs(turning_matrix(image)[:2, :2]) @ dots)
    return across, down


def _stretched(image: "Image", stretch: tuple[float, float]) -> "Image":
    width, height = np.rint(np.multiply(image.size, stretch)).astype(int).tolist()
    check_image_size(height, width)
    return image.resize((width, height))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    from PIL.Image import DecompressionBombError, DecompressionBombWarning

    try:
        yield
    except (HwrkitError, MemoryError):
        raise
    except (DecompressionBombError, DecompressionBombWarning):  # a host may raise its warnings
        raise HwrkitError(f"the image has over {MAX_PIXELS:,} pixels. Shrink it.") from None
    except Exception:  # the decoders raise many kinds
        if name.lower().endswith(UNREADABLE_SUFFIXES):
            raise HwrkitError("hwrkit cannot decode this format. Convert it to TIFF.") from None
        raise HwrkitError("not an image, or a damaged one. Replace or remove it.") from None
