"""`hmm2d_dnn`: a convolutional network scores the states of a 2D-HMM."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.layouts import VectorGrid
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.hmm2d.parameters import Hmm2DParameters
from hwrkit.models.hmm2d.scorer import GridScorer
from hwrkit.models.hmm2d.search import GridSearch
from hwrkit.models.nnet.runtime.grid_network import Network
from hwrkit.models.nnet.runtime.network import NO_STATISTICS, require_torch
from hwrkit.models.nnet.runtime.state_options import StateNetworkOptions
from hwrkit.models.scorer import LabelledBatch, TrainingPlan


class StateNetworkScorer(GridScorer):
    """Until its network is trained it holds a 2D-GMM-HMM, whose alignments are the targets.

    The network then takes the place of the mixtures. Its output layer is linear, so it is stored
    as one row of coefficients for each pdf, with zeros for the squares. In that form the decoder
    computes it only for the states and classes that survive pruning.
    """

    options: StateNetworkOptions
    options_class = StateNetworkOptions
    default_epochs = 20

    def __init__(
        self, options: StateNetworkOptions, layout: VectorGrid, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        if arrays is None:
            require_torch()
        if math.ceil(layout.rows / options.pool) < options.build_topology().rows:
            raise HwrkitError("pooling leaves fewer rows of windows than of states. Pool less.")
        self.network = None
        if arrays and "bias0" in arrays:
            self.network = Network(options.layers, layout, arrays, options.bits)
            units = options.layers[-1].units
            self.parameters = Hmm2DParameters(options, layout, classes, arrays, units)
            self._search = GridSearch(self.parameters, self.network.hidden_units, options.pool)
        else:
            self.parameters = Hmm2DParameters(options, layout, classes, arrays)
            self._search = GridSearch(self.parameters)

    def arrays(self) -> Arrays:
        return {**self.parameters.arrays(), **(self.network.arrays if self.network else {})}

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        if self.network:
            raise HwrkitError(f"the model {NO_STATISTICS}")
        return super().accumulate(batches)

    def discriminated(self, plan: TrainingPlan) -> Arrays:
        from hwrkit.models.nnet.training.state import Example, StateNetwork, fit

        rows = self.layout.rows
        dim = self.layout.dim
        pool = self.options.pool
        pdf_classes = np.array(self.parameters.topology.entry.pdf_classes)

        def examples(epoch: int) -> Iterator[Example]:
            for features, classes, _ in plan.batches(epoch):
                features = self._search.stretched(features)
                alignments = self.align(features, classes)
                for grid, label, states in zip(features, classes, alignments, strict=True):
                    targets = pdf_classes[states.reshape(-1, rows)[::pool, ::pool]]
                    yield Example(grid.reshape(-1, rows, dim).astype(np.float16), label, targets)

        def build() -> StateNetwork:
            network = StateNetwork(self.options, dim, self.classes, self.parameters.topology.pdfs)
            if self.network:
                network.restore(self.network.arrays, self.parameters.mixtures.coefficients)
            return network

        layers, output = fit(build, examples, plan)
        weights, bias = np.hsplit(output, [-1])
        linear: Arrays = {
            "starts": np.arange(len(output) + 1),
            "occupancies": np.ones(len(output), np.float32),
            "coefficients": np.hstack([weights, np.zeros_like(weights), bias], dtype=np.float32),
        }
        return {**self.arrays(), **layers, **linear}

    def check_can_learn(self) -> None:
        raise HwrkitError(NO_STATISTICS)

    def describe(self) -> dict[str, object]:
        arrays = self.network.arrays.values() if self.network else ()
        return {**super().describe(), "hidden_weights": sum(array.size for array in arrays)}
