"""A system for lines of text."""

from dataclasses import dataclass

from hwrkit.feats.line_front_end import LineFrontEnd
from hwrkit.kernels.arrays import Arrays
from hwrkit.lm.line_language import LanguageOptions
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.search.options import LineSearch
from hwrkit.system.sections import LineTraining
from hwrkit.system.system import BaseSystem


@dataclass(frozen=True)
class LineSystem(BaseSystem):
    """docs/lines.md explains its sections."""

    front_end: LineFrontEnd
    training: LineTraining
    language: LanguageOptions
    search: LineSearch

    @property
    def trains_in_jobs(self) -> bool:
        """Whether training is a fixed number of rounds over stored features."""
        return not (self.scorer_class.is_network or self.training.minutes)

    @property
    def trains_in_rounds(self) -> bool:
        return self.trains_in_jobs

    def scorer(self, classes: int, arrays: Arrays | None = None) -> FrameScorer:
        """The scorer for so many symbols with these parameters, or without them untrained."""
        return self.scorer_class(self.model_options, self.front_end.layout, classes, arrays)
