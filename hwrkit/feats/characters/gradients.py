"""The 2D-HMM's front ends: normalise, slide a window, take gradient directions, reduce by PCA."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.characters._directions import DirectionWindows
from hwrkit.feats.characters._normalise import bounding_frames, moment_canvases, redraw
from hwrkit.feats.front_end import ImageFrontEnd
from hwrkit.feats.layouts import VectorGrid
from hwrkit.feats.pca import MAX_DIM, WithProjection
from hwrkit.io.samples import Sample
from hwrkit.kernels.threads import thread_count

Pixels = Annotated[int, Between(1, 256)]
Margin = Annotated[int, Between(0, 128)]

DIRECTIONS = 8
# Wider ink is squeezed, or a dash would make thousands of windows.
MAX_ASPECT = 4

_direction_windows = lru_cache(DirectionWindows)


@dataclass(frozen=True)
class Gradients(WithProjection, ImageFrontEnd):
    """A grid of windows, each a vector of gradient directions. Sizes are in pixels."""

    normalise: Literal["moments", "otsu"] = "moments"
    deskew: bool = False
    keep_aspect: Annotated[float, Between(0, 1)] = 0.3
    size: Pixels = 52
    margin_down: Margin = 4
    margin_across: Margin = 4
    window_height: Pixels = 15
    window_width: Pixels = 15
    shift_down: Pixels = 5
    shift_across: Pixels = 5
    cell: Pixels = 5
    blur: Annotated[float, Between(0.1, 2)] = 0.5
    root: bool = True
    pca: Annotated[int, Between(1, MAX_DIM)] | None = 40
    lda: Annotated[int, Between(1, MAX_DIM)] | None = None
    dfe_epochs: Annotated[int, Between(0, 100)] = 0

    def __post_init__(self) -> None:
        if self.window_height % self.cell or self.window_width % self.cell:
            raise HwrkitError(f"cell is {self.cell}. Make it divide both sides of the window.")
        if self.window_height > self.size + 2 * self.margin_down:
            raise HwrkitError("the window is higher than size and both margins. Make it lower.")
        if self.normalise == "moments" and self.window_width > self.size + 2 * self.margin_across:
            raise HwrkitError("the window is wider than size and both margins. Make it narrower.")
        if self.deskew and self.normalise != "moments":
            raise HwrkitError("deskew works by moments. Set 'normalise: moments', or remove it.")
        self.check_projection(self.raw_layout.dim)

    @property
    def raw_layout(self) -> VectorGrid:
        rows = (self.size + 2 * self.margin_down - self.window_height) // self.shift_down + 1
        cells = self.window_height * self.window_width // self.cell**2
        return VectorGrid(rows, cells * DIRECTIONS)

    @property
    def layout(self) -> VectorGrid:
        return VectorGrid(self.raw_layout.rows, self.projected_dim or self.raw_layout.dim)

    @property
    def is_one_window(self) -> bool:
        room_across = self.size + 2 * self.margin_across - self.window_width
        is_square = self.normalise == "moments" and room_across < self.shift_across
        return is_square and self.raw_layout.rows == 1

    @property
    def window(self) -> tuple[int, int]:
        """(height, width)."""
        return self.window_height, self.window_width

    @property
    def shift(self) -> tuple[int, int]:
        """(down, across)."""
        return self.shift_down, self.shift_across

    def canvases(self, samples: Sequence[Sample]) -> PackedImages:
        """Make the normalised images, over which the window slides."""
        images = self.images(samples)
        margins = (self.margin_down, self.margin_across)
        if self.normalise == "moments":
            return moment_canvases(
                images, self.size, margins, self.deskew, self.keep_aspect, thread_count()
            )
        frames = bounding_frames(images, thread_count())
        frames["width"] = np.maximum(frames["width"], frames["height"] / self.size)
        widths = np.rint(self.size * np.minimum(frames["width"] / frames["height"], MAX_ASPECT))
        narrowest = self.window_width - 2 * self.margin_across
        sizes = np.stack(np.broadcast_arrays(self.size, np.maximum(widths, narrowest)), axis=1)
        return redraw(images, frames, sizes.astype(np.int32), margins, thread_count())

    def extract(self, samples: Sequence[Sample]) -> Batch:
        windows = _direction_windows(self.window, self.shift, self.cell, self.blur, self.root)
        return windows.extract(self.canvases(samples), thread_count())
