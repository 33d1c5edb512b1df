"""Samples in memory: Ink, or an image, which is a 2-D array of grey values in either polarity."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io._ink import MAX_POINTS as MAX_POINTS
from hwrkit.io._ink import Ink as Ink
from hwrkit.kernels.arrays import Array

T = TypeVar("T")
Sample = Array | Ink
S = TypeVar("S", bound=Sample)

MAX_PIXELS = 100_000_000
BATCH_SAMPLES = 1024
BATCH_BYTES = 64 << 20
_WHITES = (1, 255, 65535)
# Bicubic and Lanczos resizing ring past both ends of the range, by up to this share of it.
_OVERSHOOT = 0.5


class OwnKey(str):
    """A name that a corpus gave to its sample. It serves as the key, as it is."""

    __slots__ = ()


class LayoutLabel(str):
    """A label that says where a page's lines are. training/layout/labels.py encodes it."""

    __slots__ = ()


class Record(NamedTuple):
    """A sample as a corpus holds it."""

    name: str  # unique within its source
    sample: Sample
    label: str | None = None
    writer: str | None = None


class PackedInk(Sequence[Ink]):
    """Many samples of ink in one array, as the front ends take them."""

    def __init__(self, points: Array, starts: Array) -> None:
        self.points = points
        self.starts = starts

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: Any) -> Any:
        return Ink.from_points(self.points[self.starts[index] : self.starts[index + 1]])


def as_matrix(sample: Sample) -> Array:
    """Give a sample as a data directory stores it."""
    return sample.points if isinstance(sample, Ink) else sample


def as_image(value: Any) -> Array:
    """Convert to 8-bit grey, from whichever of 0..1, 0..255 and 0..65535 the values nearly fill."""
    try:
        image = np.asarray(value)
    except ValueError:
        image = np.empty(0)
    if image.ndim != 2 or image.size == 0 or image.dtype.kind not in "buif":
        raise HwrkitError(
            f"an array of shape {image.shape} and type {image.dtype} is not an image. "
            "Pass a list of samples, each an array, a Pillow image, a path, or a list of strokes."
        )
    check_image_size(*image.shape)
    if image.dtype == np.uint8 and (image.item(0) > 1 or image.max() != 1):
        return image
    brightest = float(image.max())
    white = next((white for white in _WHITES if brightest <= white * (1 + _OVERSHOOT)), None)
    if white is None or not image.min() >= -white * _OVERSHOOT:  # NaN fails too
        raise HwrkitError("the image holds negative, huge or NaN values. Scale it to 0..255.")
    scaled = image * np.float32(255 / white)
    grey: Array = np.rint(scaled.clip(0, 255)).astype(np.uint8)
    return grey


def check_image_size(height: int, width: int) -> None:
    if not 0 < height * width <= MAX_PIXELS:
        raise HwrkitError(
            f"an image of {width} x {height} is not within 1 to {MAX_PIXELS:,} pixels. "
            "Check that the file is whole, or shrink the image."
        )


def in_batches(
    entries: Iterable[tuple[T, S]], most: int = BATCH_SAMPLES
) -> Iterator[tuple[list[T], list[S]]]:
    """Group (key, array) pairs, so that kernels get many samples and memory stays bounded."""
    stream = iter(entries)
    while True:
        keys = []
        arrays = []
        size = 0
        for key, array in islice(stream, most):
            keys.append(key)
            arrays.append(array)
            size += array.nbytes
            if size > BATCH_BYTES:
                break
        if not keys:
            return
        yield keys, arrays
