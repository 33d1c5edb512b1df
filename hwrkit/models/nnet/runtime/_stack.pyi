from collections.abc import Mapping, Sequence

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime._gate import GateKernel
from hwrkit.models.nnet.runtime.layers import Shape

class ConvStack:
    def __init__(
        self,
        shapes: Sequence[Shape],
        parameters: Sequence[tuple[Array, Array]],
        gates: Mapping[int, GateKernel] | None = None,
    ) -> None: ...
    def products(self, columns: int) -> int: ...
    def apply(self, values: Array, normalises: bool) -> Array: ...
