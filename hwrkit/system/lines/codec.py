"""A model for lines as the header and the arrays of its file."""

from collections.abc import Mapping
from typing import Any

from hwrkit.confidence.line_calibration import LineCalibration
from hwrkit.config.options import parse_options
from hwrkit.kernels.arrays import Arrays, require, section, sections
from hwrkit.lm.line_language import LineLanguage
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.model_file import common_header
from hwrkit.text.symbols import is_symbol


def to_parts(model: LineModel) -> tuple[dict[str, Any], Arrays]:
    # The usual direction is left out, so that older models keep their checksums.
    own = {"direction": model.direction} if model.direction != "ltr" else {}
    return common_header(model) | own, sections(
        features=model.learned,
        scorer=model.scorer.arrays(),
        language=model.language.arrays(),
        trainer=model.trainer_state,
    )


def from_parts(header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any]) -> LineModel:
    system = LineSystem.parse_stored(header["system"]).searching_with(settings)
    alphabet = tuple(header["labels"])
    is_sound = all(map(is_symbol, alphabet)) and len(set(alphabet)) == len(alphabet)
    require(is_sound, "the alphabet is wrong")
    direction = header.get("direction", "ltr")
    require(direction in ("ltr", "rtl"), "the direction is wrong")
    return LineModel(
        direction=direction,
        system=system,
        labels=alphabet,
        learned=system.front_end.checked(section(arrays, "features")),
        scorer=system.scorer(len(alphabet), section(arrays, "scorer")),
        language=LineLanguage.from_arrays(section(arrays, "language")),
        iteration=header["iteration"],
        calibration=parse_options(LineCalibration, header.get("calibration"), "calibration"),
        trainer_state=section(arrays, "trainer"),
    )
