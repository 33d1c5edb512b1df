"""Context along a whole line, by squeeze and excitation (Hu, Shen and Sun, 2018).

The mean of the units over the line tells the hand, the pen and the language. Two small layers turn
it into a gain and a bias for each unit, which apply to every frame alike.
"""

from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime.layers import NORM_EPSILON


def gate_shapes(units: int) -> dict[str, tuple[int, int]]:
    """Give the shapes of a gate's two matrices, each of which has its bias as its last column."""
    hidden = -(-units // 2)
    return {"squeeze": (hidden, units + 1), "excite": (2 * units, hidden + 1)}


class Gate(NamedTuple):
    squeeze: Array
    excite: Array

    def __call__(self, values: Array) -> None:
        """Apply it in place to (samples, frames, units), where zeros may follow the units."""
        units = len(self.excite) // 2
        for frames in values[:, :, :units]:
            mean = frames.mean(axis=0)
            mean -= mean.mean()
            mean /= np.sqrt(mean @ mean / units + NORM_EPSILON)
            hidden = np.maximum(self.squeeze[:, :-1] @ mean + self.squeeze[:, -1], 0)
            change = self.excite[:, :-1] @ hidden + self.excite[:, -1]
            frames *= 1 + np.tanh(change[:units])
            frames += change[units:]
