"""A layout model as the header and the arrays of its file."""

from collections.abc import Mapping
from typing import Any

from hwrkit.config.options import parse_options
from hwrkit.kernels.arrays import Arrays, section, sections
from hwrkit.system.layout.model import LayoutCalibration, LayoutModel
from hwrkit.system.layout.system import LayoutSystem
from hwrkit.system.model_file import common_header


def to_parts(model: LayoutModel) -> tuple[dict[str, Any], Arrays]:
    return common_header(model), sections(scorer=model.scorer.arrays(), trainer=model.trainer_state)


def from_parts(header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any]) -> LayoutModel:
    system = LayoutSystem.parse_stored(header["system"]).searching_with(settings)
    return LayoutModel(
        system=system,
        scorer=system.scorer(section(arrays, "scorer")),
        iteration=header["iteration"],
        calibration=parse_options(LayoutCalibration, header.get("calibration"), "calibration"),
        trainer_state=section(arrays, "trainer"),
    )
