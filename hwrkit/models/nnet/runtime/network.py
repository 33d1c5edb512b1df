"""A stack of convolutions with a linear output, as lines and characters both use it."""

import math
from collections.abc import Sequence
from functools import cached_property
from importlib.util import find_spec

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.layouts import MAX_VALUE
from hwrkit.kernels.arrays import Array, Arrays, require, take
from hwrkit.models.nnet.runtime._gate import GateKernel
from hwrkit.models.nnet.runtime._stack import ConvStack
from hwrkit.models.nnet.runtime.gate import Gate, gate_shapes
from hwrkit.models.nnet.runtime.layers import NORM_EPSILON, Shape

NO_STATISTICS = "is a network, which keeps no statistics. Train it again on all the data."


class ConvNetwork:
    """A stack of convolutions, whose `arrays` are as PyTorch has them so that training can go on:

    weightsN  float16 (units, channels, height, width)
    normN     float32 (4, units): the batch norm's gain, bias, mean and variance
    squeezeN, exciteN   float32, of a layer's gate
    output    float16 or float32 (outputs, units + 1), with the bias last
    """

    def __init__(self, shapes: Sequence[Shape], outputs: int, arrays: Arrays | None) -> None:
        """Check the arrays. Without `arrays` the weights are random."""
        self.shapes = shapes
        if arrays is None:
            require_torch()
            arrays = self._random_arrays(outputs)
        self.arrays: dict[str, Array] = {}
        for number, shape in enumerate(shapes):
            size = (shape.units, shape.channels, *shape.size)
            weights = take(arrays, f"weights{number}", np.float16, *size, limit=MAX_VALUE)
            norm = take(arrays, f"norm{number}", np.float32, 4, shape.units, limit=1e9)
            require(norm[3].min() >= 0, "a variance is negative")
            self.arrays |= {f"weights{number}": weights, f"norm{number}": norm}
            for name, sides in gate_shapes(shape.units).items() if shape.has_gate else ():
                name = f"{name}{number}"
                self.arrays[name] = take(arrays, name, np.float32, *sides, limit=MAX_VALUE)
        units = shapes[-1].units
        output = take(arrays, "output", np.floating, outputs, units + 1, limit=MAX_VALUE)
        self.arrays["output"] = output

    @cached_property
    def kernel(self) -> ConvStack:
        output = self.arrays["output"].astype(np.float32)
        linear = Shape(1, self.shapes[-1].units, len(output), (1, 1), (1, 1), (0, 0), 1)
        hidden = map(self.folded, range(len(self.shapes)))
        last = output[:, :-1, None, None], output[:, -1]
        gates = {number: GateKernel(*gate) for number, gate in self.gates().items()}
        return ConvStack([*self.shapes, linear], [*hidden, last], gates)

    def gates(self) -> dict[int, Gate]:
        """Give the gates, by the numbers of their layers."""
        return {
            number: Gate(self.arrays[f"squeeze{number}"], self.arrays[f"excite{number}"])
            for number, shape in enumerate(self.shapes)
            if shape.has_gate
        }

    def folded(self, number: int) -> tuple[Array, Array]:
        """Give a layer's float32 weights and bias, with its batch norm folded into them."""
        gain, bias, mean, variance = self.arrays[f"norm{number}"]
        factor = gain / np.sqrt(variance + NORM_EPSILON)
        return self.arrays[f"weights{number}"] * factor[:, None, None, None], bias - mean * factor

    def describe(self) -> dict[str, object]:
        return {"weights": sum(array.size for array in self.arrays.values())}

    def _random_arrays(self, outputs: int) -> Arrays:
        rng = np.random.default_rng(0)
        arrays: dict[str, Array] = {}
        for number, shape in enumerate(self.shapes):
            limit = (shape.channels * math.prod(shape.size)) ** -0.5
            weights = rng.uniform(-limit, limit, (shape.units, shape.channels, *shape.size))
            arrays[f"weights{number}"] = weights.astype(np.float16)
            arrays[f"norm{number}"] = np.tile(
                np.array([[1], [0], [0], [1]], np.float32), shape.units
            )
            if shape.has_gate:  # which starts by changing nothing
                squeeze, excite = gate_shapes(shape.units).values()
                weights = rng.uniform(-1, 1, squeeze) * shape.units**-0.5
                arrays[f"squeeze{number}"] = weights.astype(np.float32)
                arrays[f"excite{number}"] = np.zeros(excite, np.float32)
        output = rng.uniform(-0.05, 0.05, (outputs, shape.units + 1))
        return {**arrays, "output": output.astype(np.float32)}


def require_torch() -> None:
    if not find_spec("torch"):
        raise HwrkitError("training a network needs PyTorch. Install hwrkit[torch].")
