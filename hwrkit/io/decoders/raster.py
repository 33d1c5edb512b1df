"""The pages of an image file. Only a TIFF has several."""

from functools import cached_property
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING

from hwrkit.errors import HwrkitError

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PAGES = 10_000
# Named, because some of Pillow's other decoders start outside programs.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "WEBP", "JPEG2000")
_SUBFILE_TYPE = 0x00FE  # the tag whose lowest bit marks a thumbnail


class RasterPages:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._formats = _formats_for(stream.read(12))
        self._is_tiff = self._image.format == "TIFF"

    def __len__(self) -> int:
        return len(self._frames)

    def page(self, number: int, mode: str) -> "Image":
        """Give a page in the mode that it has. It is valid until the next one is asked for."""
        image = self._image
        if self._is_tiff:
            image.seek(self._frames[number])
        else:
            del self._image  # so that its pixels are not kept beside the grey ones
        return image

    @cached_property
    def _image(self) -> "Image":
        from PIL import Image

        self._stream.seek(0)
        return Image.open(self._stream, formats=self._formats)

    @cached_property
    def _frames(self) -> list[int]:
        frames = [0]
        for frame in range(1, 2 * MAX_PAGES + 1) if self._is_tiff else ():
            try:
                self._image.seek(frame)
                if not self._image.getexif().get(_SUBFILE_TYPE, 0) & 1:
                    frames.append(frame)
            except EOFError:
                break
            except Exception:  # a damaged page counts, and is named when it is read
                return [*frames, frame]
        return frames


def _formats_for(start: bytes) -> tuple[str, ...]:
    if start[4:11] == b"ftypavi":
        return ("AVIF",)
    if start[4:8] != b"ftyp":
        return _FORMATS
    if not find_spec("pi_heif"):
        raise HwrkitError("HEIC needs the package pi-heif. Install it, or save it as JPEG.")
    import pi_heif

    pi_heif.register_heif_opener()
    return "AVIF", "HEIF"
