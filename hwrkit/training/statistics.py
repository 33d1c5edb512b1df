"""Training statistics, which add up over any split of the data, and their file."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

import numpy as np

from hwrkit.config.registry import look_up
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.container import Container
from hwrkit.kernels.arrays import Array, Arrays, require, take
from hwrkit.kernels.sparse import NonzeroRows, Rows, SparseRows
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.system.model_file import identity
from hwrkit.system.registry import SCORERS
from hwrkit.system.trained import TrainedModel

log = logging.getLogger(__name__)

STATISTICS_FILE = Container("statistics", version=2)
_FIELDS = {"model_type": str, "model_identity": int, "samples": int, "discriminates": bool}
_ZONING = "outlines"


@dataclass(frozen=True, eq=False)
class Statistics:
    """What one pass over some data gathers. `model_identity` says with which model.

    The file leaves out the rows that are all zero, which are those of the classes that the pass
    did not see. For a family that `estimates_in_parts`, loaded arrays are `SparseRows`.
    """

    model_type: str
    model_identity: int
    samples: int
    arrays: Arrays  # the scorer's
    zoning_moments: Array  # see OutlierModel; empty for lines, and in discriminative training
    discriminates: bool = False

    def next_step(self, model: TrainedModel) -> Step:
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
        class_axes = _family(self.model_type).class_axes
        stored: dict[str, Rows] = {}
        lengths = {}
        for name, array in {**self.arrays, _ZONING: self.zoning_moments}.items():
            stored[name] = np.moveaxis(array, class_axes[name], 0) if name in class_axes else array
            if len(array.shape) > 1:
                lengths[name] = stored[name].shape[0]
                stored[name] = kept = NonzeroRows.of(stored[name])
                stored[f"{name}.rows"] = kept.numbers
        header = {name: getattr(self, name) for name in _FIELDS}
        STATISTICS_FILE.write(path, {**header, "lengths": lengths}, stored)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        header, stored = STATISTICS_FILE.read(path, in_parts=True)
        header = {"discriminates": False, "lengths": {}, **header}  # which version 1 lacks
        with located(path):
            for name, kind in (*_FIELDS.items(), ("lengths", dict)):
                require(isinstance(header.get(name), kind), f"{name} is missing")
            arrays = _restored(stored, header["lengths"], _family(header["model_type"]))
            zoning_moments = take(arrays, _ZONING, np.float64, None, None)
        del arrays[_ZONING]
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
                if part.discriminates != total.discriminates:
                    raise HwrkitError(
                        f"differs from {paths[0]} in --discriminate. Run acc-stats again."
                    )
                require(_layout(part) == _layout(total), "the arrays do not match")
                total = total.plus(part)
        return total

    @classmethod
    def sum(cls, parts: Iterable[Self]) -> Self:
        return reduce(cls.plus, parts)

    def plus(self, other: Self) -> Self:
        return replace(
            self,
            samples=self.samples + other.samples,
            arrays=_family(self.model_type).add_statistics(self.arrays, other.arrays),
            zoning_moments=self.zoning_moments + other.zoning_moments,
        )


def _family(model_type: str) -> Any:
    return look_up(SCORERS, model_type, "model_type")


def _restored(stored: Arrays, lengths: Mapping[str, Any], family: Any) -> dict[str, Any]:
    """Undo what `save` does to the arrays."""
    arrays: dict[str, Any] = {}
    for name, values in stored.items():
        if name.endswith(".rows"):
            continue
        require(values.shape, f"{name} has no rows")
        length = lengths.get(name, values.shape[0])
        require(isinstance(length, int), f"the length of {name} is wrong")
        numbers = stored.get(f"{name}.rows", np.arange(values.shape[0]))[:]
        arrays[name] = SparseRows.of(length, numbers, values)
        if not family.estimates_in_parts or name == _ZONING or len(values.shape) == 1:
            axis = family.class_axes.get(name, 0) if name in lengths else 0
            require(axis < len(values.shape), f"{name} has the wrong shape")
            arrays[name] = np.ascontiguousarray(np.moveaxis(arrays[name][:], 0, axis))
    return arrays


def _layout(statistics: Statistics) -> tuple[object, ...]:
    shapes = {name: array.shape[1:] for name, array in statistics.arrays.items()}
    return shapes, statistics.zoning_moments.shape
