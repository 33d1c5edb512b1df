"""It starts as a 2D-GMM-HMM, whose alignments then train the network that replaces its mixtures."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated

import numpy as np

from hwrkit.arrays import Array, Arrays
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.models.discriminative import Course
from hwrkit.models.hmm2d.grids import unpooled
from hwrkit.models.hmm2d.scorer import Hmm2D, Hmm2DOptions
from hwrkit.models.hybrid.network import Layer, Network
from hwrkit.models.scorer import LabelledBatch
from hwrkit.options import Between

_NO_STATISTICS = "is a network, which keeps no statistics. Train it again on all the data."


@dataclass(frozen=True)
class HybridOptions(Hmm2DOptions):
    layers: tuple[Layer, ...] = (Layer(), Layer(spacing=2))
    dropout: Annotated[float, Between(0, 0.9)] = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.layers:
            raise HwrkitError(
                "layers is empty. Give at least one, as in [{units: 128, spacing: 1}]."
            )

    @property
    def pool(self) -> int:
        return math.prod(layer.pool for layer in self.layers)


class Hybrid(Hmm2D):
    """The output layer is linear, so the decoder takes it for one Gaussian a state without the
    squares, and computes it only for the states and classes that survive pruning.
    """

    options: HybridOptions
    options_class = HybridOptions

    def __init__(
        self, options: HybridOptions, layout: VectorGrid, classes: int, arrays: Arrays | None
    ) -> None:
        if arrays is None and not find_spec("torch"):
            raise HwrkitError("training a network needs PyTorch. Install hwrkit[torch].")
        self._network = None
        if arrays and "bias0" in arrays:
            self._network = Network(options.layers, layout, arrays, options.bits)
            super().__init__(
                options, layout, classes, arrays, options.layers[-1].units, options.pool
            )
        else:
            super().__init__(options, layout, classes, arrays)
        if math.ceil(layout.rows / options.pool) < self.topology.rows:
            raise HwrkitError("pooling leaves fewer rows of blocks than of states. Pool less.")

    def arrays(self) -> Arrays:
        return {**super().arrays(), **(self._network.arrays if self._network else {})}

    def frames(self, features: Batch) -> Batch:
        return self._network.hidden_units(features) if self._network else features

    def decoded_states(self, features: Batch, classes: Array) -> Batch:
        states = super().decoded_states(features, classes)
        if not self._network:
            return states
        return unpooled(states, features.lengths, self.layout.rows, self.options.pool)

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        if self._network:
            raise HwrkitError(f"the model {_NO_STATISTICS}")
        return super().accumulate(batches)

    def discriminated(self, course: Course) -> Arrays:
        from hwrkit.models.hybrid.fitting import Example, StateNetwork, fit

        rows, dim, pool = self.layout.rows, self.layout.dim, self.options.pool
        pdf_classes = np.array(self.topology.entry.pdf_classes)

        def examples(epoch: int) -> Iterator[Example]:
            for features, classes, _ in course.batches(epoch):
                features = self.stretched(features)
                alignments = self.align(features, classes)
                for grid, label, states in zip(features, classes, alignments, strict=True):
                    targets = pdf_classes[states.reshape(-1, rows)[::pool, ::pool]]
                    yield Example(grid.reshape(-1, rows, dim).astype(np.float16), label, targets)

        def build() -> StateNetwork:
            network = StateNetwork(self.options, dim, self.classes, self.topology.pdfs)
            if self._network:
                network.restore(self._network.arrays, self.mixtures.coefficients)
            return network

        layers, output = fit(build, examples, course)
        weights, bias = np.hsplit(output, [-1])
        linear: Arrays = {
            "starts": np.arange(len(output) + 1),
            "occupancies": np.ones(len(output), np.float32),
            "coefficients": np.hstack([weights, np.zeros_like(weights), bias], dtype=np.float32),
        }
        return {**self.arrays(), **layers, **linear}

    def check_can_learn(self) -> None:
        raise HwrkitError(_NO_STATISTICS)

    def describe(self) -> dict[str, object]:
        arrays = self._network.arrays.values() if self._network else ()
        return {**super().describe(), "hidden_weights": sum(array.size for array in arrays)}
