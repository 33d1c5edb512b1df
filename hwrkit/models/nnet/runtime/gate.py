"""Context along a whole line, by squeeze and excitation (Hu, Shen and Sun, 2018).

The mean of the units over the line tells the hand, the pen and the language. Two small layers turn
it into a gain and a bias for each unit, which apply to every frame alike.
"""

from typing import NamedTuple

from hwrkit.kernels.arrays import Array


def gate_shapes(units: int) -> dict[str, tuple[int, int]]:
    """Give the shapes of a gate's two matrices, each of which has its bias as its last column."""
    hidden = -(-units // 2)
    return {"squeeze": (hidden, units + 1), "excite": (2 * units, hidden + 1)}


class Gate(NamedTuple):
    squeeze: Array
    excite: Array
