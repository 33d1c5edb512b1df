"""The 2D-GMM-HMM as a scorer, which joins its parameters, its search and its ways of training."""

from collections.abc import Iterable, Sequence
from typing import Self

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.family import Step
from hwrkit.models.hmm2d import adaptation, mmi, viterbi_training
from hwrkit.models.hmm2d.options import OLDER_DEFAULTS, SEARCH_KEYS, Hmm2DOptions
from hwrkit.models.hmm2d.parameters import Hmm2DParameters
from hwrkit.models.hmm2d.search import GridSearch
from hwrkit.models.scorer import Aligner, Epoch, LabelledBatch


class GridScorer(Aligner):
    """A class's score is the log likelihood of its best alignment, whatever scores the states."""

    reads = VectorGrid
    search_keys = SEARCH_KEYS
    older_defaults = OLDER_DEFAULTS
    estimates_in_parts = True

    parameters: Hmm2DParameters
    _search: GridSearch

    def arrays(self) -> Arrays:
        return self.parameters.arrays()

    def score(self, features: Batch) -> Array:
        return self._search.score(features)

    def align(self, features: Batch, classes: Array) -> Batch:
        return self._search.align(features, classes)

    def check_alignment(self, states: Array, frames: int) -> None:
        self._search.check_alignment(states, frames)

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        return viterbi_training.accumulate(self.parameters, batches)

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        return self.parameters.estimate(statistics, step)

    def describe(self) -> dict[str, object]:
        topology = self.parameters.topology
        return {
            "states": f"{topology.rows}x{topology.columns}",
            "gaussians": len(self.parameters.mixtures.occupancies),
        }


class Hmm2D(GridScorer):
    """Mixtures of Gaussians score its states."""

    options_class = Hmm2DOptions

    def __init__(
        self, options: Hmm2DOptions, layout: VectorGrid, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        self.parameters = Hmm2DParameters(options, layout, classes, arrays)
        self._search = GridSearch(self.parameters)

    def accumulate_epoch(self, batches: Iterable[LabelledBatch], epoch: Epoch) -> Arrays:
        return mmi.accumulate(self.parameters, batches, epoch.options)

    def estimate_epoch(self, statistics: Arrays, epoch: Epoch) -> Arrays:
        return mmi.estimate(self.parameters, statistics, epoch.options)

    def with_classes(self, places: Array, classes: int) -> Arrays:
        return adaptation.with_classes(self.parameters, places, classes)

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        return adaptation.combined([(model.parameters, weights) for model, weights in terms])

    def updated(self, batches: Sequence[LabelledBatch], kept: Array, step: Step) -> Arrays:
        return adaptation.updated(self.parameters, batches, kept, step)
