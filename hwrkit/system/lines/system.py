"""A system for lines of text."""

from dataclasses import dataclass
from typing import Annotated

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.line_front_end import LineFrontEnd
from hwrkit.kernels.arrays import Arrays
from hwrkit.lm.line_language import LanguageOptions
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.search.options import LineSearch
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import LINES


@dataclass(frozen=True)
class LineTraining:
    """The `training` section for lines. An `hmm` counts iterations, and a network epochs."""

    iterations: Annotated[int, Between(1, 10_000)] = 14
    refit_iterations: Annotated[int, Between(0, 10_000)] = 1
    epochs: Annotated[float, Between(0.001, 1e6)] = 200.0
    minutes: Annotated[float, Between(0.001, 1e6)] | None = None
    rate: Annotated[float, Between(0, 100)] = 1.0
    batch: Annotated[int, Between(64, 1_000_000)] = 3072
    shares: Annotated[int, Between(1, 64)] = 2
    distortion: Annotated[float, Between(0, 3)] = 1.0
    dropout: Annotated[float, Between(0, 0.9)] = 0.0
    learns_empty: bool = False
    held_out: Annotated[float, Between(0, 0.5)] = 0.1
    seed: Annotated[int, Between(0, 2**32 - 1)] = 0


@dataclass(frozen=True)
class LineSystem(BaseSystem):
    """The settings of a model for lines. docs/lines.md explains each key."""

    front_end: LineFrontEnd
    training: LineTraining
    language: LanguageOptions
    search: LineSearch

    kind = LINES

    def __post_init__(self) -> None:
        if self.training.learns_empty and not self.scorer_class.is_network:
            raise HwrkitError("training.learns_empty is for a network. Remove it.")

    @property
    def trains_in_rounds(self) -> bool:
        return not (self.scorer_class.is_network or self.training.minutes)

    def scorer(self, classes: int, arrays: Arrays | None = None) -> FrameScorer:
        """Make the scorer for so many symbols with these parameters, or without them untrained."""
        return self.scorer_class(self.model_options, self.front_end.layout, classes, arrays)
