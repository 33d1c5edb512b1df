"""The `model` section of an `hmm2d_dnn`."""

import math
from dataclasses import dataclass
from typing import Annotated

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.models.hmm2d.options import Hmm2DOptions
from hwrkit.models.nnet.runtime.grid_network import Layer


@dataclass(frozen=True)
class StateNetworkOptions(Hmm2DOptions):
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
        """How many windows along each axis all the layers together pool into one."""
        return math.prod(layer.pool for layer in self.layers)
