"""The `training` and `fusion` sections of a config. docs/configs.md explains each key."""

from dataclasses import dataclass
from typing import Annotated, Any

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.distortions import Distortion
from hwrkit.models.discriminative import Discrimination


@dataclass(frozen=True)
class Training:
    """The `training` section."""

    iterations: Annotated[int, Between(1, 10_000)] = 1
    held_out: Annotated[float, Between(0, 0.5)] = 0.1
    refit_iterations: Annotated[int, Between(0, 10_000)] = 1
    distort: Distortion = Distortion()  # noqa: RUF009
    discriminate: Discrimination = Discrimination()  # noqa: RUF009
    stop_on_dev: bool = False
    block: Annotated[int, Between(1, 10**9)] | None = None
    forgetting: Annotated[float, Between(0, 0.999)] = 0.0
    reject_error: Annotated[float, Between(0, 1)] = 0.005
    seed: Annotated[int, Between(0, 2**32 - 1)] = 0

    def __post_init__(self) -> None:
        if self.block and self.discriminate.epochs:
            raise HwrkitError("discriminate needs all the data at once. Remove block.")


@dataclass(frozen=True)
class FusionOptions:
    """The system itself is the first member, and the one that a cascade asks first."""

    members: tuple[dict[str, Any], ...] = ()
    cascade: Annotated[float, Between(0, 1)] | None = None


@dataclass(frozen=True)
class LineTraining:
    """The `training` section for lines. An `hmm` counts iterations, and a network epochs."""

    iterations: Annotated[int, Between(1, 10_000)] = 14
    refit_iterations: Annotated[int, Between(0, 10_000)] = 1
    epochs: Annotated[float, Between(0.001, 1e6)] = 200.0
    minutes: Annotated[float, Between(0.001, 1e6)] | None = None
    rate: Annotated[float, Between(0, 100)] = 1.0
    batch: Annotated[int, Between(64, 1_000_000)] = 3072
    distortion: Annotated[float, Between(0, 3)] = 1.0
    held_out: Annotated[float, Between(0, 0.5)] = 0.1
    seed: Annotated[int, Between(0, 2**32 - 1)] = 0
