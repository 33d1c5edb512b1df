"""The finite-context model's front end: deskew, scale, quantise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.characters._pixels import scale_images
from hwrkit.feats.cleaning.conversion import as_images
from hwrkit.feats.front_end import ImageFrontEnd
from hwrkit.feats.layouts import SymbolImage
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

MAX_LEVELS = 16


@dataclass(frozen=True)
class Pixels(ImageFrontEnd):
    """A square image of `size` pixels, whose symbols count the thresholds that a pixel exceeds."""

    deskew: bool = True
    size: Annotated[int, Between(1, 256)] = 16
    scaling: Literal["nearest", "area"] = "nearest"
    threshold: tuple[Annotated[int, Between(0, 254)], ...] = (49,)

    paper_margin = 0.15  # about MNIST's

    def __post_init__(self) -> None:
        rising = list(self.threshold) == sorted(set(self.threshold))
        if not (rising and 0 < len(self.threshold) < MAX_LEVELS):
            raise HwrkitError(
                f"threshold is {list(self.threshold)}. Give 1 to {MAX_LEVELS - 1} rising values."
            )

    @property
    def layout(self) -> SymbolImage:
        return SymbolImage(self.size, len(self.threshold) + 1)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        grey = scale_images(
            self.images(samples), self.size, self.deskew, self.scaling == "area", thread_count()
        )
        # A pixel's symbol is the number of thresholds that it exceeds.
        symbol_of = np.searchsorted(self.threshold, np.arange(256)).astype(np.uint8)
        return Batch.of_equal(symbol_of[grey])


def square_pictures(images: Sequence[Sample], size: int) -> Array:
    """Centre each image on a square and scale it to `size`, with paper as 0."""
    return scale_images(as_images(images), size, False, True, thread_count())
