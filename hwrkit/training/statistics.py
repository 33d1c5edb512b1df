"""Training statistics, which add up over any split of the data, and their file."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.container import Container
from hwrkit.kernels.arrays import Array, Arrays, require, take
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.system.model_file import AnyModel, identity
from hwrkit.system.registry import SCORERS, look_up

log = logging.getLogger(__name__)

STATISTICS_FILE = Container("statistics", version=1)
_FIELDS = {"model_type": str, "model_identity": int, "samples": int}


@dataclass(frozen=True, eq=False)
class Statistics:
    """What one pass over some data gathers. `model_identity` says with which model."""

    model_type: str
    model_identity: int
    samples: int
    arrays: Arrays  # the scorer's
    zoning_moments: Array  # see OutlierModel; empty for lines

    def next_step(self, model: AnyModel) -> Step:
        """Check that they are `model`'s, and log the iteration that they are for."""
        if self.model_identity != identity(model):
            raise HwrkitError(
                "the statistics come from another model. Run acc-stats with this one."
            )
        settings = model.system.training
        step = Step(model.iteration + 1, settings.iterations, settings.seed)
        summary = f"iteration {step.iteration}: {self.samples} samples"
        total, frames = self.arrays.get(LIKELIHOOD, (0, 0))
        if frames:
            summary += f", log likelihood {total / frames:.4f} a frame"
        log.info("%s", summary)
        return step

    def save(self, path: StrPath) -> None:
        header = {name: getattr(self, name) for name in _FIELDS}
        STATISTICS_FILE.write(path, header, {**self.arrays, "outlines": self.zoning_moments})

    @classmethod
    def load(cls, path: StrPath) -> Self:
        header, arrays = STATISTICS_FILE.read(path)
        with located(path):
            for name, kind in _FIELDS.items():
                require(isinstance(header.get(name), kind), f"{name} is missing")
            zoning_moments = take(arrays, "outlines", np.float64, None, None)
        arrays = {name: array for name, array in arrays.items() if name != "outlines"}
        return cls(
            **{name: header[name] for name in _FIELDS}, arrays=arrays, zoning_moments=zoning_moments
        )

    @classmethod
    def load_sum(cls, paths: Sequence[StrPath]) -> Self:
        """Add up several files, one at a time."""
        total = cls.load(paths[0])
        for path in paths[1:]:
            part = cls.load(path)
            with located(path):
                if part.model_identity != total.model_identity:
                    raise HwrkitError(
                        f"was gathered with another model than {paths[0]}. Run acc-stats again."
                    )
                require(
                    _layout(part.arrays) == _layout(total.arrays)
                    and part.zoning_moments.shape == total.zoning_moments.shape,
                    "the arrays do not match",
                )
                scorer_class = look_up(SCORERS, total.model_type, "model_type")
                arrays = scorer_class.add_statistics(total.arrays, part.arrays)
            samples, zoning_moments = (
                total.samples + part.samples,
                total.zoning_moments + part.zoning_moments,
            )
            total = cls(total.model_type, total.model_identity, samples, arrays, zoning_moments)
        return total


def _layout(arrays: Arrays) -> dict[str, tuple[int, ...]]:
    return {name: array.shape[1:] for name, array in arrays.items()}
