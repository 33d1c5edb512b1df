"""A model for characters as the header and the arrays of its file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, cast

from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.outliers import OutlierModel
from hwrkit.confidence.placement import Placement
from hwrkit.config.options import Between, parse_options
from hwrkit.kernels.arrays import Arrays, require, section, sections
from hwrkit.search.fusion import Fusion
from hwrkit.search.words import checked_language
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.model_file import check_header, common_header


def to_parts(model: CharacterModel) -> tuple[dict[str, Any], Arrays]:
    header = common_header(model)
    parts = {"features": model.learned, "scorer": model.scorer.arrays()}
    if model.placement:
        parts["placement"] = {"moments": model.placement.moments}
    if model.fusion:
        others = cast(tuple[CharacterModel, ...], model.fusion.others)
        headers, members = zip(*map(to_parts, others), strict=True)
        header["fusion"] = {**model.fusion._asdict(), "others": headers}
        parts |= {f"member{number}": arrays for number, arrays in enumerate(members, 2)}
    return header, sections(**parts, novelty=model.outliers.arrays(), language=model.language)


def from_parts(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any]
) -> CharacterModel:
    system = System.parse_stored(header["system"]).searching_with(settings)
    classes = len(header["labels"])
    calibration = parse_options(Calibration, header.get("calibration"), "calibration")
    require(len(calibration.thresholds) in (0, classes), "the thresholds do not fit")
    scorer = system.scorer(classes, section(arrays, "scorer"))
    boxes = section(arrays, "placement")
    return CharacterModel(
        system=system,
        labels=tuple(header["labels"]),
        learned=system.front_end.checked(section(arrays, "features")),
        scorer=scorer,
        outliers=OutlierModel.from_arrays(section(arrays, "novelty"), scorer.layout, classes),
        iteration=header["iteration"],
        calibration=calibration,
        language=checked_language(section(arrays, "language")),
        fusion=_read_fusion(header, arrays) if "fusion" in header else None,
        placement=Placement.from_arrays(boxes, classes) if boxes else None,
    )


def _read_fusion(header: dict[str, Any], arrays: Arrays) -> Fusion:
    stored = parse_options(_StoredFusion, header.get("fusion"), "fusion")
    others = []
    for number, part in enumerate(stored.others, 2):
        check_header(part)
        others.append(from_parts(part, section(arrays, f"member{number}"), {}))
    fits = all([*member.labels] == header["labels"] for member in others)
    require(fits and len(stored.weights) == len(others) + 1, "the members do not fit")
    return Fusion(tuple(others), stored.weights, stored.own_scale)


@dataclass(frozen=True)
class _StoredFusion:
    others: tuple[dict[str, Any], ...] = ()
    weights: tuple[Annotated[float, Between(0, 1e6)], ...] = ()
    own_scale: Annotated[float, Between(1e-9, 1e9)] = 1.0
