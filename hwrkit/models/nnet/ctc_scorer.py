"""`ctc`: a convolutional network gives each frame a posterior over the symbols and the blank."""

import math
from importlib.util import find_spec

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import MAX_VALUE, LineFrames
from hwrkit.kernels.arrays import Array, Arrays, require, take
from hwrkit.kernels.threads import map_in_threads
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.models.hmm.topology import Topology
from hwrkit.models.nnet._line_convolution import LineConvolution
from hwrkit.models.nnet.line_layers import NORM_EPSILON, CtcOptions, Shape, shapes_of

NEW_SYMBOL_BIAS = -6.0
FLOOR = -100.0  # of a log posterior


class CtcNetwork(FrameScorer):
    """Its arrays are as PyTorch has them, so that training can go on from them:

    weightsN  float16 (units, channels, height, width)
    normN     float32 (4, units): the batch norm's gain, bias, mean and variance
    output    float32 (symbols + 1, units + 1), with the blank first and the bias last
    """

    options: CtcOptions
    options_class = CtcOptions
    is_network = True

    def __init__(
        self, options: CtcOptions, layout: LineFrames, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        self.shapes = list(shapes_of(options.layers, layout))
        self.stride = math.prod(shape.stride[1] for shape in self.shapes)
        self.topology = Topology.of_chains(np.ones(classes, int), is_ctc=True)
        if arrays is None:
            if not find_spec("torch"):
                raise HwrkitError("training a network needs PyTorch. Install hwrkit[torch].")
            arrays = self._random_arrays()
        self._arrays: dict[str, Array] = {}
        self._layers = [self._layer(arrays, n, shape) for n, shape in enumerate(self.shapes)]
        units = self.shapes[-1].units
        output = take(arrays, "output", np.float32, classes + 1, units + 1, limit=MAX_VALUE)
        self._arrays["output"] = output
        linear = Shape(1, units, classes + 1, (1, 1), (1, 1), (0, 0), 1)
        self._layers.append(LineConvolution(linear, output[:, :-1].T, output[:, -1], False))

    def arrays(self) -> Arrays:
        return self._arrays

    def score(self, features: Batch) -> Batch:
        return Batch.of(map_in_threads(self._log_posteriors, list(features)), np.float32)

    def with_classes(self, places: Array, classes: int) -> Arrays:
        old = self._arrays["output"]
        output = np.zeros((classes + 1, old.shape[1]), np.float32)
        output[:, -1] = NEW_SYMBOL_BIAS
        output[np.append(0, places + 1)] = old
        return {**self._arrays, "output": output}

    def describe(self) -> dict[str, object]:
        return {"weights": sum(array.size for array in self._arrays.values())}

    def _log_posteriors(self, rows: Array) -> Array:
        values: Array = np.zeros(
            (self.frames(len(rows)) * self.stride, self.layout.dim), np.float32
        )
        values[: len(rows)] = rows
        values = values.reshape(len(values), self.layout.height, -1)
        for layer in self._layers:
            values = layer.apply(values)
        logits = values[:, 0] - values[:, 0].max(axis=1, keepdims=True)
        np.maximum(logits, FLOOR, out=logits)
        return logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))

    def _layer(self, arrays: Arrays, number: int, shape: Shape) -> LineConvolution:
        """With the batch norm folded into the weights."""
        size = (shape.units, shape.channels, *shape.size)
        weights = take(arrays, f"weights{number}", np.float16, *size, limit=MAX_VALUE)
        norm = take(arrays, f"norm{number}", np.float32, 4, shape.units, limit=1e9)
        self._arrays |= {f"weights{number}": weights, f"norm{number}": norm}
        gain, bias, mean, variance = norm
        require(variance.min() >= 0, "a variance is negative")
        factor = gain / np.sqrt(variance + NORM_EPSILON)
        matrix = weights.T.reshape(-1, shape.units) * factor
        return LineConvolution(shape, matrix, bias - mean * factor, True)

    def _random_arrays(self) -> Arrays:
        rng = np.random.default_rng(0)
        arrays: dict[str, Array] = {}
        for number, shape in enumerate(self.shapes):
            limit = (shape.channels * math.prod(shape.size)) ** -0.5
            weights = rng.uniform(-limit, limit, (shape.units, shape.channels, *shape.size))
            arrays[f"weights{number}"] = weights.astype(np.float16)
            arrays[f"norm{number}"] = np.tile(
                np.array([[1], [0], [0], [1]], np.float32), shape.units
            )
        output = rng.uniform(-0.05, 0.05, (self.classes + 1, shape.units + 1))
        return {**arrays, "output": output.astype(np.float32)}
