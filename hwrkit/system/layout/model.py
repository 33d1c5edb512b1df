"""A trained system for the layout of pages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Arrays
from hwrkit.layout.network.segmenter import NetworkSegmenter
from hwrkit.models.nnet.page_scorer import PageNetwork
from hwrkit.system.kinds import LAYOUT, LINES
from hwrkit.system.layout.system import LayoutSystem
from hwrkit.system.trained import Ranker, TrainedModel


@dataclass(frozen=True)
class LayoutCalibration:
    """How the model did on pages that it had not learned from."""

    dev_pages: Annotated[int, Between(0, 2**31)] = 0
    dev_lines: Annotated[int, Between(0, 2**31)] = 0
    dev_line_f: Annotated[float, Between(0, 1)] = 0.0

    def expectation(self) -> str:
        if not self.dev_pages:
            return "There were too few pages to hold one out, so there is no line F to expect."
        pages = f"{self.dev_pages} held-out page{'s' if self.dev_pages > 1 else ''}"
        return (
            f"Expect a line F of {100 * self.dev_line_f:.1f}, by {self.dev_lines} lines on {pages}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class LayoutModel(TrainedModel):
    """Finds the lines of a page. hwrkit.LineFinder is its public face."""

    kind = LAYOUT
    labels = ("line",)

    system: LayoutSystem
    scorer: PageNetwork
    iteration: int = 0
    calibration: LayoutCalibration = LayoutCalibration()
    trainer_state: Arrays = field(default_factory=dict)  # only in checkpoints
    learned: Arrays = field(default_factory=dict)  # its front end learns nothing

    @property
    def segmenter(self) -> NetworkSegmenter:
        return NetworkSegmenter(self.scorer, self.system.front_end.line_height)

    def features(self, samples: Sequence[Sample]) -> Batch:
        return self.system.front_end.extract(samples)

    def ranker(
        self, pattern: str | None = None, words: Iterable[str] | None = None, reject: bool = False
    ) -> Ranker:
        raise self.kind.refusal("recognition", LINES)
