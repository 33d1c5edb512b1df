"""From samples to a model in one step, with a preset that is fitted to the amount of data."""

import logging
import math
from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from hwrkit.config.files import PRESETS, overridden, preset_path, read_config
from hwrkit.config.options import origin_of, parse_options
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import INK, DataDir
from hwrkit.system.config import read_system
from hwrkit.system.line_model import LineModel
from hwrkit.system.line_system import LineSystem
from hwrkit.system.model_file import AnyModel
from hwrkit.system.sections import LineTraining
from hwrkit.system.system import System, reads_lines
from hwrkit.training import line_schedule, schedule

log = logging.getLogger(__name__)

FINE_TUNING_MINUTES = 5
MANY_CLASSES = 300  # from which a 2D-HMM takes too long and too much room
# A preset makes up for fewer samples a class than this with distorted copies.
ENOUGH_SAMPLES, MAX_COPIES = 300, 20
MAX_VIEWS = 500_000  # samples and copies in a pass, beyond which it makes none


def train_in_memory(
    system: System | LineSystem, data: DataDir, origin: LineModel | None = None
) -> AnyModel:
    """With no checkpoints."""
    if isinstance(system, LineSystem):
        return deque(line_schedule.train(system, data, origin=origin), maxlen=1).pop()
    return deque(schedule.train(system, data), maxlen=1).pop()


def wants_lines(preset: StrPath | None, origin: LineModel | None = None) -> bool | None:
    """Whether the labels must be transcripts or must not, or None if the data is to tell."""
    if origin:
        return True
    return reads_lines(read_config(_path_of(preset))) if preset else None


def choose_system(
    data: DataDir,
    preset: StrPath | None,
    settings: Mapping[str, object],
    minutes: float | None = None,
    origin: LineModel | None = None,
) -> System | LineSystem:
    """A preset is fitted to the data, and a YAML file is taken as it is.

    Fine-tuning an `origin` keeps its system, with the default schedule.
    """
    preset = preset or (None if origin else _default_preset(data))
    if minutes is not None:
        if not wants_lines(preset, origin):
            raise HwrkitError(
                "the labels are classes, and minutes is for lines. Leave it out, or use the "
                "preset lines or ink_lines."
            )
        with located("--minutes"):
            parse_options(LineTraining, {"minutes": minutes}, "training")
    timed = {} if minutes is None else {"training.minutes": minutes}
    if origin and not preset:
        config = {**origin.system.to_config(), "training": {"minutes": FINE_TUNING_MINUTES}}
        with located(origin_of(settings)):
            return LineSystem.parse(overridden(overridden(config, timed), settings))
    if preset in ("lines", "ink_lines") and not find_spec("torch"):
        log.warning(
            "PyTorch is missing, so this trains a GMM-HMM. For a network, which makes far fewer "
            "errors, install hwrkit[torch] and train again."
        )
        preset = f"{preset}_hmm"
    assert preset
    if preset not in PRESETS or wants_lines(preset):
        return read_system(_path_of(preset), settings, timed)
    return _fitted(str(preset), data, settings)


def _default_preset(data: DataDir) -> str:
    if data.has_lines:
        return "ink_lines" if data.script == INK else "lines"
    kind = "ink" if data.script == INK else "images"
    return f"{kind}_mqdf" if len(set(data.labels().values())) >= MANY_CLASSES else kind


def _path_of(preset: StrPath) -> StrPath:
    return preset if preset not in PRESETS and Path(preset).exists() else preset_path(str(preset))


def _fitted(preset: str, data: DataDir, settings: Mapping[str, object]) -> System | LineSystem:
    sizes = sorted(Counter(data.labels().values()).values())
    typical = sizes[len(sizes) // 2]
    given = read_system(preset_path(preset))
    assert isinstance(given, System)
    views = min(math.ceil(ENOUGH_SAMPLES / typical), max(MAX_VIEWS // len(data), 1))
    copies = max(min(views - 1, MAX_COPIES), given.training.distort.copies)
    fitted: dict[str, object] = {"training.distort.copies": copies}
    if len(data) < 1000:
        fitted["training.held_out"] = 0.2
    system = read_system(preset_path(preset), settings, fitted)
    if system.model_type == "hmm2d" and "model.gaussians" not in settings:
        # Distorted copies fill the Gaussians, but do not justify more of them.
        gaussians = min(system.model_options.gaussians, math.ceil(1.2 * math.sqrt(typical)))
        system = replace(system, model_options=replace(system.model_options, gaussians=gaussians))
    return system
