"""A model as the header and the arrays of its file."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from hwrkit.arrays import Arrays, require
from hwrkit.io.container import Container
from hwrkit.options import Between, parse_options
from hwrkit.search.calibration import Calibration
from hwrkit.search.fusion import Fusion
from hwrkit.search.novelty import Novelty
from hwrkit.system import System

if TYPE_CHECKING:
    from hwrkit.model import Model

MODEL_FILE = Container("model", version=1)


def to_parts(model: "Model") -> tuple[dict[str, Any], Arrays]:
    header = {
        "system": model.system.to_config(),
        "labels": list(model.labels),
        "iteration": model.iteration,
        "calibration": asdict(model.calibration),
    }
    sections = {
        "features": model.learned,
        "scorer": model.scorer.arrays(),
        "novelty": model.novelty.arrays(),
        "language": model.language,
    }
    if model.fusion:
        headers, members = zip(*map(to_parts, model.fusion.others), strict=True)
        header["fusion"] = {**model.fusion._asdict(), "others": headers}
        sections |= {f"member{number}": arrays for number, arrays in enumerate(members, 2)}
    return header, {
        f"{section}/{name}": array
        for section, arrays in sections.items()
        for name, array in arrays.items()
    }


def from_parts(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any] | None = None
) -> "Model":
    from hwrkit.model import Model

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
    return Model(
        system,
        tuple(header["labels"]),
        system.front_end.checked(_section(arrays, "features")),
        system.scorer(classes, _section(arrays, "scorer")),
        Novelty.from_arrays(_section(arrays, "novelty"), layout, classes),
        header["iteration"],
        calibration,
        _checked_language(_section(arrays, "language")),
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


def _checked_language(arrays: Arrays) -> Arrays:
    if not arrays:
        return {}
    from hwrkit.search.words import checked_language

    return checked_language(arrays)


def _section(arrays: Arrays, section: str) -> Arrays:
    prefix = f"{section}/"
    return {name[len(prefix) :]: array for name, array in arrays.items() if name.startswith(prefix)}
