"""A model as the header and the arrays of its file."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, cast

from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.line_calibration import LineCalibration
from hwrkit.confidence.outliers import OutlierModel
from hwrkit.confidence.placement import Placement
from hwrkit.config.options import Between, parse_options
from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.io.atomic import StrPath
from hwrkit.io.container import Container, checksum
from hwrkit.kernels.arrays import Arrays, require, section, sections
from hwrkit.lm.line_language import LineLanguage
from hwrkit.search.fusion import Fusion
from hwrkit.search.words import checked_language
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.line_model import LineModel
from hwrkit.system.line_system import LineSystem
from hwrkit.system.system import System, reads_lines

MODEL_FILE = Container("model", version=1)
BUILTIN = ("builtin:latin", "builtin:digits")

AnyModel = CharacterModel | LineModel


def model_path(name: StrPath) -> StrPath:
    """The file of `builtin:NAME`. Any other name is a path already."""
    if not (isinstance(name, str) and name.startswith("builtin:")):
        return name
    if name not in BUILTIN:
        raise HwrkitError(f"{name}: is not a model of this release. {suggest(name, BUILTIN)}")
    return Path(__file__).parent.parent / "builtin" / f"{name.partition(':')[2]}.mdl"


def load_model(path: StrPath, settings: Mapping[str, Any] | None = None) -> AnyModel:
    """`settings` changes search keys, as in {"model.full_search": True}."""
    header, arrays = MODEL_FILE.read(model_path(path))
    with located(path):
        return from_parts(header, arrays, settings)


def load_character_model(path: StrPath) -> CharacterModel:
    """For a program that has no meaning for lines."""
    model = load_model(path)
    with located(path):
        return for_characters(model, "this program")


def for_characters(model: AnyModel, what: str) -> CharacterModel:
    """The model, unless it is one for lines, with which `what` does not work."""
    if isinstance(model, LineModel):
        raise HwrkitError(
            f"the model reads lines, and {what} is for single characters. Use a character model."
        )
    return model


def for_lines(model: AnyModel, what: str) -> LineModel:
    """The reverse of `for_characters`."""
    if isinstance(model, CharacterModel):
        raise HwrkitError(
            f"the model reads single characters, and {what} is for lines. Use a line model."
        )
    return model


def save_model(model: AnyModel, path: StrPath) -> None:
    MODEL_FILE.write(path, *to_parts(model))


def file_bytes(model: AnyModel) -> int:
    return len(MODEL_FILE.encode(*to_parts(model)))


def identity(model: AnyModel) -> int:
    """A checksum that ties statistics to the model that they were gathered with."""
    header, arrays = to_parts(model)
    # Without the defaults, so that a key from a later release does not change it.
    return checksum({**header, "system": model.system.choices(), "calibration": None}, arrays)


def to_parts(model: AnyModel) -> tuple[dict[str, Any], Arrays]:
    """The JSON header, and arrays named `section/name`."""
    header = {
        "system": model.system.to_config(),
        "labels": list(model.labels),
        "iteration": model.iteration,
        "calibration": asdict(model.calibration),
    }
    parts = {"features": model.learned, "scorer": model.scorer.arrays()}
    if isinstance(model, LineModel):
        return header, sections(
            **parts, language=model.language.arrays(), trainer=model.trainer_state
        )
    if model.placement:
        parts["placement"] = {"moments": model.placement.moments}
    if model.fusion:
        others = cast(tuple[CharacterModel, ...], model.fusion.others)
        headers, members = zip(*map(to_parts, others), strict=True)
        header["fusion"] = {**model.fusion._asdict(), "others": headers}
        parts |= {f"member{number}": arrays for number, arrays in enumerate(members, 2)}
    return header, sections(**parts, novelty=model.outliers.arrays(), language=model.language)


def from_parts(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any] | None = None
) -> AnyModel:
    """Undo `to_parts`, and check everything, since it may come from a file."""
    labels, config, iteration = map(header.get, ("labels", "system", "iteration"))
    require(isinstance(config, dict) and isinstance(iteration, int), "the header is wrong")
    require(
        isinstance(labels, list) and {type(label) for label in labels} == {str},
        "the labels are missing",
    )
    read = _line_model if reads_lines(header["system"]) else _character_model
    return read(header, arrays, settings or {})


def _line_model(header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any]) -> LineModel:
    system = LineSystem.parse_stored(header["system"]).searching_with(settings)
    alphabet = tuple(header["labels"])
    is_printable = all(
        (len(symbol) == 1 and symbol.strip()) or symbol == " " for symbol in alphabet
    )
    require(is_printable and len(set(alphabet)) == len(alphabet), "the alphabet is wrong")
    return LineModel(
        system,
        alphabet,
        system.front_end.checked(section(arrays, "features")),
        system.scorer(len(alphabet), section(arrays, "scorer")),
        LineLanguage.from_arrays(section(arrays, "language")),
        header["iteration"],
        parse_options(LineCalibration, header.get("calibration"), "calibration"),
        section(arrays, "trainer"),
    )


def _character_model(
    header: dict[str, Any], arrays: Arrays, settings: Mapping[str, Any]
) -> CharacterModel:
    system = System.parse_stored(header["system"]).searching_with(settings)
    classes = len(header["labels"])
    calibration = parse_options(Calibration, header.get("calibration"), "calibration")
    require(len(calibration.thresholds) in (0, classes), "the thresholds do not fit")
    scorer = system.scorer(classes, section(arrays, "scorer"))
    return CharacterModel(
        system,
        tuple(header["labels"]),
        system.front_end.checked(section(arrays, "features")),
        scorer,
        OutlierModel.from_arrays(section(arrays, "novelty"), scorer.layout, classes),
        header["iteration"],
        calibration,
        checked_language(section(arrays, "language")),
        _read_fusion(header, arrays) if "fusion" in header else None,
        Placement.from_arrays(boxes, classes) if (boxes := section(arrays, "placement")) else None,
    )


def _read_fusion(header: dict[str, Any], arrays: Arrays) -> Fusion:
    stored = parse_options(_StoredFusion, header.get("fusion"), "fusion")
    others = [
        for_characters(from_parts(part, section(arrays, f"member{n}")), "a fusion")
        for n, part in enumerate(stored.others, 2)
    ]
    fits = all([*member.labels] == header["labels"] for member in others)
    require(fits and len(stored.weights) == len(others) + 1, "the members do not fit")
    return Fusion(tuple(others), stored.weights, stored.own_scale)


@dataclass(frozen=True)
class _StoredFusion:
    others: tuple[dict[str, Any], ...] = ()
    weights: tuple[Annotated[float, Between(0, 1e6)], ...] = ()
    own_scale: Annotated[float, Between(1e-9, 1e9)] = 1.0
