"""The hidden layers, which need no PyTorch to run."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import MAX_VALUE, VectorGrid
from hwrkit.kernels.arrays import Array, Arrays, take
from hwrkit.kernels.threads import thread_count
from hwrkit.models.nnet.runtime._convolution import Convolution


@dataclass(frozen=True)
class Layer:
    """A block's units see the 3x3 blocks that are `spacing` apart around it, or with 0 only it.

    Then each square of `pool` by `pool` blocks becomes one, with the largest value of each unit.
    """

    units: Annotated[int, Between(1, 4096)] = 128
    spacing: Annotated[int, Between(0, 32)] = 1
    pool: Annotated[int, Between(1, 4)] = 1

    @property
    def side(self) -> int:
        return 3 if self.spacing else 1


class Network:
    """The hidden layers of an `hmm2d_dnn`. `arrays` holds weightsN and biasN for layer N."""

    def __init__(
        self, layers: tuple[Layer, ...], layout: VectorGrid, arrays: Arrays, bits: int
    ) -> None:
        self.arrays: dict[str, Array] = {}
        self._rows = layout.rows
        self._convolutions = []
        dim = layout.dim
        for index, layer in enumerate(layers):
            shapes = {
                f"weights{index}": (layer.side**2 * dim, layer.units),
                f"bias{index}": (layer.units,),
            }
            for name, shape in shapes.items():
                self.arrays[name] = take(arrays, name, np.float16, *shape, limit=MAX_VALUE)
            weights, bias = (self.arrays[name] for name in shapes)
            self._convolutions.append(Convolution(weights, bias, layer.spacing, layer.pool, bits))
            dim = layer.units

    def hidden_units(self, grids: Batch) -> Batch:
        """Run the layers, from grids of (windows, dim) to grids of (pooled windows, units)."""
        rows = self._rows
        for convolution in self._convolutions:
            grids, rows = convolution.apply(grids, rows, thread_count())
        return grids
