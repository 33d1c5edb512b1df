"""Front ends for Chinese ink: normalise, and note the pen's directions by place or by time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.cleaning.conversion import as_ink
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.ink._pen_directions import STEP_CHANNELS, DirectionMaps, steps_along
from hwrkit.feats.layouts import FixedGrid
from hwrkit.feats.pca import MAX_DIM, WithProjection
from hwrkit.io.samples import Sample
from hwrkit.kernels.threads import thread_count

Cells = Annotated[int, Between(1, 64)]

DIRECTIONS = 8
FINER = 3  # lines of the grid that the path is drawn on, for each cell that is blurred from it


@dataclass(frozen=True)
class PenFrontEnd(FrontEnd):
    """A front end that moves the pen's path onto a square. docs/chinese.md explains each key."""

    normalise: Literal["moments", "bimoments", "pseudo_2d"] = "pseudo_2d"
    keep_aspect: Annotated[float, Between(0, 1)] = 1.0
    lift: Annotated[float, Between(0, 1)] = 0.5


@dataclass(frozen=True)
class PenSteps(PenFrontEnd):
    """The path from its start to its end, as one row of windows."""

    steps: Annotated[int, Between(4, 1024)] = 64

    @property
    def layout(self) -> FixedGrid:
        return FixedGrid(1, STEP_CHANNELS, self.steps)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        return Batch.of_equal(steps_along(as_ink(samples), self, thread_count()))


@dataclass(frozen=True)
class PenDirections(WithProjection, PenFrontEnd):
    """A square of `cells` by `cells`, seen through windows."""

    lifts_apart: bool = False
    cells: Annotated[int, Between(2, 64)] = 8
    blur: Annotated[float, Between(0.2, 2)] | None = 0.55
    window: Cells = 8
    shift: Cells = 1
    pca: Annotated[int, Between(1, MAX_DIM)] | None = None
    lda: Annotated[int, Between(1, MAX_DIM)] | None = None
    dfe_epochs: Annotated[int, Between(0, 100)] = 0

    def __post_init__(self) -> None:
        if self.window > self.cells:
            raise HwrkitError(f"window is {self.window}, and cells only {self.cells}. Lower it.")
        self.check_projection(self.raw_layout.dim)

    @property
    def planes(self) -> int:
        return DIRECTIONS * (1 + self.lifts_apart)

    @property
    def windows(self) -> int:
        """Along each side."""
        return (self.cells - self.window) // self.shift + 1

    @property
    def is_one_window(self) -> bool:
        return self.windows == 1

    @property
    def raw_layout(self) -> FixedGrid:
        return FixedGrid(self.windows, self.window**2 * self.planes, self.windows)

    @property
    def layout(self) -> FixedGrid:
        return FixedGrid(self.windows, self.projected_dim or self.raw_layout.dim, self.windows)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        return Batch.of_equal(_kernel_of(self).extract(as_ink(samples), thread_count()))


@cache
def _kernel_of(options: PenDirections) -> DirectionMaps:
    if options.blur is None:
        return DirectionMaps(np.eye(options.cells, dtype=np.float32), options)
    lines = (np.arange(FINER * options.cells) + 0.5) / FINER
    gaps = (lines - np.arange(options.cells)[:, None] - 0.5) / options.blur
    weights = np.exp(-(gaps**2) / 2) * (abs(gaps) < 3.5)
    return DirectionMaps(weights.astype(np.float32), options)
