"""Save and load a model of any kind. Its kind's codec makes the header and the arrays."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.io.atomic import StrPath
from hwrkit.io.container import Container, checksum
from hwrkit.kernels.arrays import Arrays, require
from hwrkit.system.kinds import kind_named, kind_of_config
from hwrkit.system.trained import TrainedModel

M = TypeVar("M", bound=TrainedModel)

MODEL_FILE = Container("model", version=1)
BUILTIN = ("builtin:latin", "builtin:digits", "builtin:layout")
_KIND_KEY = "model_kind"  # since `kind` tells a model file from a statistics file


def model_path(name: StrPath) -> StrPath:
    """Find the file of `builtin:NAME`. Any other name is a path already."""
    if not (isinstance(name, str) and name.startswith("builtin:")):
        return name
    if name not in BUILTIN:
        raise HwrkitError(f"{name}: is not a model of this release. {suggest(name, BUILTIN)}")
    return Path(__file__).parent.parent / "builtin" / f"{name.partition(':')[2]}.mdl"


def load_model(path: StrPath, settings: Mapping[str, Any] | None = None) -> TrainedModel:
    """Open a model file. `settings` changes search keys, as in {"model.full_search": True}."""
    header, arrays = MODEL_FILE.read(model_path(path))
    with located(path):
        return from_parts(header, arrays, settings)


def load_model_of(model_class: type[M], path: StrPath, what: str = "this program") -> M:
    """Open a model file, and refuse it if it is not of the kind that `what` needs."""
    model = load_model(path)
    with located(path):
        return model_class.expected(model, what)


def save_model(model: TrainedModel, path: StrPath) -> None:
    MODEL_FILE.write(path, *to_parts(model))


def file_bytes(model: TrainedModel) -> int:
    return len(MODEL_FILE.encode(*to_parts(model)))


def identity(model: TrainedModel) -> int:
    """Compute the checksum that ties statistics to the model that they were gathered with."""
    header, arrays = model.kind.codec.to_parts(model)
    # Without the defaults, so that a key from a later release does not change it.
    return checksum({**header, "system": model.system.choices(), "calibration": None}, arrays)


def to_parts(model: TrainedModel) -> tuple[dict[str, Any], Arrays]:
    """Turn a model into a JSON header, and arrays that are named `section/name`."""
    header, arrays = model.kind.codec.to_parts(model)
    return {_KIND_KEY: model.kind.name, **header}, arrays


def from_parts(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any] | None = None
) -> TrainedModel:
    """Undo `to_parts`, and check everything, since it may come from a file."""
    named = kind_named(header[_KIND_KEY]) if _KIND_KEY in header else None
    check_header(header)
    kind = named or kind_of_config(header["system"])  # older files name only their family
    return kind.codec.from_parts(header, arrays, settings or {})


def common_header(model: TrainedModel) -> dict[str, Any]:
    """Make the part of the header that every kind has."""
    return {
        "system": model.system.to_config(),
        "labels": list(model.labels),
        "iteration": model.iteration,
        "calibration": asdict(model.calibration),
    }


def check_header(header: Mapping[str, Any]) -> None:
    """Refuse a header whose common part is damaged."""
    labels, config, iteration = map(header.get, ("labels", "system", "iteration"))
    require(isinstance(config, dict) and isinstance(iteration, int), "the header is wrong")
    require(
        isinstance(labels, list) and {type(label) for label in labels} == {str},
        "the labels are missing",
    )
