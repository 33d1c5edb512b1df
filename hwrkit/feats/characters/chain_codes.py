"""The scanning n-tuple's front end: the directions of the pen, and of the contours of the ink."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.characters._chain_codes import ChainCoder
from hwrkit.feats.characters._normalise import bounding_frames, redraw
from hwrkit.feats.cleaning._render import render
from hwrkit.feats.cleaning.conversion import as_ink, by_kind
from hwrkit.feats.cleaning.images import cleaned
from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.io.samples import Ink, PackedInk, Sample
from hwrkit.kernels.threads import thread_count

SYMBOLS = 9


@dataclass(frozen=True)
class ChainCodes(FrontEnd):
    """Streams of symbols: 0 to 7 are directions, and 8 is a lift of the pen or a new contour."""

    streams: tuple[Literal["dynamic", "static"], ...] = ("dynamic", "static")
    dynamic_size: Annotated[int, Between(2, 128)] = 30
    static_size: Annotated[int, Between(2, 128)] = 28
    pen_pixels: Annotated[float, Between(1, 16)] = 3.0
    keep_aspect: Annotated[float, Between(0, 1)] = 1.0
    zones: Annotated[int, Between(1, 16)] = 1

    def __post_init__(self) -> None:
        if self.streams not in (("dynamic",), ("static",), ("dynamic", "static")):
            raise HwrkitError("streams is not valid. Use dynamic, static or [dynamic, static].")

    @property
    def layout(self) -> SymbolStreams:
        return SymbolStreams(len(self.streams), SYMBOLS, self.zones**2)

    @property
    def side(self) -> int:
        """Of drawn ink in pixels, whose edge lies half a pen outside its path."""
        return self.static_size + 2 * math.ceil(self.pen_pixels / 2)

    @property
    def coder(self) -> ChainCoder:
        return ChainCoder(self)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        is_ink = isinstance(samples, PackedInk) or all(isinstance(each, Ink) for each in samples)
        if is_ink or "dynamic" in self.streams:
            return self.coder.codes(as_ink(samples), None, thread_count())
        return self.coder.codes(None, self._canvases(samples), thread_count())

    def _canvases(self, samples: Sequence[Sample]) -> PackedImages:
        if isinstance(samples, SharedSamples) and not samples.has_ink:
            return self._scale(samples.clean_images())
        return by_kind(samples, self._draw, lambda images: self._scale(cleaned(images)))

    def _draw(self, ink: Batch) -> PackedImages:
        return render(ink, self.static_size, 0, self.pen_pixels, self.keep_aspect, thread_count())

    def _scale(self, images: PackedImages) -> PackedImages:
        """Scale images to the size of drawn ink."""
        frames = bounding_frames(images, thread_count())
        longer = np.maximum(frames["height"], frames["width"])
        for name in ("height", "width"):
            frames[name] = longer * np.maximum(frames[name] / longer, 0.25) ** (
                1 - self.keep_aspect
            )
        sizes = np.full((len(frames), 2), self.side - 2, np.int32)
        return redraw(images, frames, sizes, (1, 1), thread_count())
