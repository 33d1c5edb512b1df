"""Turn what a Python caller gives as a sample into an image or ink."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io._ink import pack_strokes
from hwrkit.io.decoders.grey import grey_of
from hwrkit.io.images import decode_pages
from hwrkit.io.samples import BATCH_SAMPLES, Ink, PackedInk, Sample, as_image, in_batches
from hwrkit.kernels.arrays import Array


def as_sample(value: Any, is_page: bool = False) -> Sample:
    """Turn one value into an image or ink.

    Ink is a list of strokes, so it nests one level deeper than a grey image.

    An array of three axes is ink if its last has 2 values, and an image if 1, 3 or 4.
    `is_page` is as for `grey_of`.
    """
    if isinstance(value, np.ndarray):
        if value.ndim == 3 and value.shape[2] in (1, 3, 4):
            return _from_colour(value, is_page)
        return Ink(value) if value.ndim == 3 and value.shape[2] == 2 else as_image(value)
    if isinstance(value, list | tuple):
        first = value[0] if value else ()
        if isinstance(first, np.ndarray):
            is_ink = first.ndim > 1 or not first.size
        else:
            is_ink = isinstance(first, list | tuple) and (not first or np.iterable(first[0]))
        return Ink(value) if is_ink else as_image(value)
    if isinstance(value, Mapping) and "strokes" in value:
        return Ink(value["strokes"], value.get("box"))
    if isinstance(value, str | os.PathLike):
        return _from_file(Path(value))
    if hasattr(value, "getexif"):  # a Pillow image, told without importing Pillow
        return grey_of(value, is_page)
    return value if isinstance(value, Ink) else as_image(value)


def file_content(value: Any) -> bytes | None:
    """Give the bytes of a path, of an open file, or of bytes. Any other value gives None."""
    if isinstance(value, str | os.PathLike):
        return Path(value).read_bytes()
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if isinstance(value, io.TextIOBase):
        raise HwrkitError("the file is open as text. Open it with the mode 'rb'.")
    return bytes(value.read()) if hasattr(value, "read") else None


def checked_batches(values: Iterable[Any]) -> Iterator[Sequence[Sample]]:
    """Turn what a caller gave us into batches of samples."""

    def checked(first: int, chunk: Iterable[Any]) -> Iterator[tuple[int, Sample]]:
        for index, value in enumerate(chunk, first):
            try:  # and not `located`, which would take longer than some models do
                yield index, as_sample(value)
            except HwrkitError as error:
                raise HwrkitError(f"sample {index}: {error}") from None

    if not isinstance(values, list):
        yield from (batch for _, batch in in_batches(checked(0, values)))
        return
    for first in range(0, len(values), BATCH_SAMPLES):
        chunk = values[first : first + BATCH_SAMPLES]
        if packed := pack_strokes(chunk):
            yield PackedInk(*packed)
        else:
            yield from (batch for _, batch in in_batches(checked(first, chunk)))


def _from_colour(array: Array, is_page: bool) -> Array:
    from PIL import Image

    height, width, channels = array.shape
    whole = as_image(array.reshape(height, width * channels))
    return whole if channels == 1 else grey_of(Image.fromarray(whole.reshape(array.shape)), is_page)


def _from_file(path: Path) -> Array:
    try:
        first, *others = decode_pages(path.read_bytes(), os.fspath(path))
    except (OSError, ValueError) as error:
        if isinstance(error, HwrkitError):
            raise
        raise HwrkitError(f"{path}: cannot be read as an image file. Check the path.") from None
    if others:
        raise HwrkitError(f"{path}: has {1 + len(others)} pages. Give each as a sample of its own.")
    return first
