"""A model as the header and the arrays of its file."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any, cast

from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.outliers import OutlierModel
from hwrkit.config.options import Between, parse_options
from hwrkit.errors import located
from hwrkit.io.atomic import StrPath
from hwrkit.io.container import Container, checksum
from hwrkit.kernels.arrays import Arrays, require
from hwrkit.search.fusion import Fusion
from hwrkit.search.words import checked_language
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.system import System

MODEL_FILE = Container("model", version=1)


def load_model(path: StrPath, settings: Mapping[str, Any] | None = None) -> CharacterModel:
    """`settings` changes search keys, as in {"model.full_search": True}."""
    header, arrays = MODEL_FILE.read(path)
    with located(path):
        return from_parts(header, arrays, settings)


def save_model(model: CharacterModel, path: StrPath) -> None:
    MODEL_FILE.write(path, *to_parts(model))


def file_bytes(model: CharacterModel) -> int:
    return len(MODEL_FILE.encode(*to_parts(model)))


def identity(model: CharacterModel) -> int:
    """A checksum that ties statistics to the model that they were gathered with."""
    header, arrays = to_parts(model)
    # Without the defaults, so that a key from a later release does not change it.
    return checksum({**header, "system": model.system.choices(), "calibration": None}, arrays)


def to_parts(model: CharacterModel) -> tuple[dict[str, Any], Arrays]:
    """The JSON header, and arrays named `section/name`."""
    header = {
        "system": model.system.to_config(),
        "labels": list(model.labels),
        "iteration": model.iteration,
        "calibration": asdict(model.calibration),
    }
    sections = {
        "features": model.learned,
        "scorer": model.scorer.arrays(),
        "novelty": model.outliers.arrays(),
        "language": model.language,
    }
    if model.fusion:
        others = cast(tuple[CharacterModel, ...], model.fusion.others)
        headers, members = zip(*map(to_parts, others), strict=True)
        header["fusion"] = {**model.fusion._asdict(), "others": headers}
        sections |= {f"member{number}": arrays for number, arrays in enumerate(members, 2)}
    return header, {
        f"{section}/{name}": array
        for section, arrays in sections.items()
        for name, array in arrays.items()
    }


def from_parts(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any] | None = None
) -> CharacterModel:
    """Undo `to_parts`, and check everything, since it may come from a file."""
    labels, config, iteration = map(header.get, ("labels", "system", "iteration"))
    require(isinstance(config, dict) and isinstance(iteration, int), "the header is wrong")
    require(
        isinstance(labels, list) and {type(label) for label in labels} == {str},
        "the labels are missing",
    )
    system = System.parse(header["system"]).searching_with(settings or {})
    classes, layout = len(header["labels"]), system.front_end.layout
    calibration = parse_options(Calibration, header.get("calibration"), "calibration")
    require(len(calibration.thresholds) in (0, classes), "the thresholds do not fit")
    return CharacterModel(
        system,
        tuple(header["labels"]),
        system.front_end.checked(_section(arrays, "features")),
        system.scorer(classes, _section(arrays, "scorer")),
        OutlierModel.from_arrays(_section(arrays, "novelty"), layout, classes),
        header["iteration"],
        calibration,
        checked_language(_section(arrays, "language")),
        _read_fusion(header, arrays) if "fusion" in header else None,
    )


def _read_fusion(header: dict[str, Any], arrays: Arrays) -> Fusion:
    stored = parse_options(_StoredFusion, header.get("fusion"), "fusion")
    others = [
        from_parts(part, _section(arrays, f"member{n}")) for n, part in enumerate(stored.others, 2)
    ]
    fits = all([*member.labels] == header["labels"] for member in others)
    require(fits and len(stored.weights) == len(others) + 1, "the members do not fit")
    return Fusion(tuple(others), stored.weights, stored.own_scale)


@dataclass(frozen=True)
class _StoredFusion:
    others: tuple[dict[str, Any], ...] = ()
    weights: tuple[Annotated[float, Between(0, 1e6)], ...] = ()
    own_scale: Annotated[float, Between(1e-9, 1e9)] = 1.0


def _section(arrays: Arrays, section: str) -> Arrays:
    prefix = f"{section}/"
    return {name[len(prefix) :]: array for name, array in arrays.items() if name.startswith(prefix)}
