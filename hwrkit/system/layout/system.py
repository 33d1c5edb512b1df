"""A system for the layout of pages."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from hwrkit.config.options import Between
from hwrkit.feats.page_pixels import PagePixels
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.nnet.page_scorer import PageNetwork
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import LAYOUT


@dataclass(frozen=True)
class LayoutTraining:
    """The `training` section for layouts. It ends after its `iterations` or its `minutes`."""

    iterations: Annotated[int, Between(1, 10_000_000)] = 20_000
    minutes: Annotated[float, Between(0.001, 1e6)] | None = None
    rate: Annotated[float, Between(0, 100)] = 1.0
    batch: Annotated[int, Between(128, 100_000)] = 1024
    held_out: Annotated[float, Between(0, 0.5)] = 0.1
    seed: Annotated[int, Between(0, 2**32 - 1)] = 0

    refit_iterations: ClassVar[int] = 0


@dataclass(frozen=True)
class LayoutSystem(BaseSystem):
    """The settings of a layout model. docs/layout.md explains each key."""

    front_end: PagePixels
    training: LayoutTraining

    kind = LAYOUT

    @property
    def trains_in_rounds(self) -> bool:
        return False

    def scorer(self, arrays: Arrays | None = None) -> PageNetwork:
        """Make the network with these parameters, or without them untrained."""
        return self.scorer_class(self.model_options, self.front_end.layout, 1, arrays)
