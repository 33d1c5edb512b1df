"""`ctc`: a convolutional network gives each frame a posterior over the symbols and the blank."""

import math

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import LineFrames
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import map_in_threads
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.models.hmm.topology import Topology
from hwrkit.models.nnet.runtime.layers import CtcOptions, shapes_of
from hwrkit.models.nnet.runtime.network import ConvNetwork


class CtcNetwork(FrameScorer):
    """The first output of its `network` is the blank."""

    options: CtcOptions
    options_class = CtcOptions
    is_network = True
    search_keys = ("bits",)

    def __init__(
        self, options: CtcOptions, layout: LineFrames, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        shapes = list(shapes_of(options.layers, layout.height, layout.channels, options.bits))
        self.stride = math.prod(shape.stride[1] for shape in shapes)
        self.topology = Topology.of_chains(np.ones(classes, int), is_ctc=True)
        self.network = ConvNetwork(shapes, classes + 1, arrays)

    def arrays(self) -> Arrays:
        return self.network.arrays

    def score(self, features: Batch) -> Batch:
        return Batch.of(map_in_threads(self._log_posteriors, list(features)), np.float32)

    def with_classes(self, places: Array, classes: int) -> Arrays:
        old = self.arrays()["output"]
        # A new symbol starts with the mean of the old logits, which never wins.
        output = np.tile(old.mean(axis=0), (classes + 1, 1))
        output[np.append(0, places + 1)] = old
        return {**self.arrays(), "output": output}

    def describe(self) -> dict[str, object]:
        return self.network.describe()

    def _log_posteriors(self, rows: Array) -> Array:
        values = np.ascontiguousarray(rows).reshape(1, len(rows), self.layout.height, -1)
        return self.network.kernel.apply(values, True)[0]
