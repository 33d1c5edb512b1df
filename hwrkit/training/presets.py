"""Choose the system for `train`, from the data, a preset's name and the user's settings."""

from collections.abc import Mapping

from hwrkit.config.files import overridden, path_of_preset, read_config
from hwrkit.config.options import origin_of
from hwrkit.errors import located
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import CHARACTERS, LAYOUT, LINES, Kind, kind_of_config
from hwrkit.system.trained import TrainedModel
from hwrkit.training.trainer import trainer_of

FINE_TUNING_MINUTES = 5


def wanted_kind(preset: StrPath | None, origin: TrainedModel | None = None) -> Kind | None:
    """Tell which kind of model is to be trained. None leaves it to the data."""
    kind = _kind_of_preset(preset)
    if origin and kind and kind is not origin.kind:
        raise origin.kind.refusal(f"the preset {preset}", kind)
    return origin.kind if origin else kind


def choose_system(
    data: DataDir,
    preset: StrPath | None,
    settings: Mapping[str, object],
    minutes: float | None = None,
    origin: TrainedModel | None = None,
) -> BaseSystem:
    """Fit a preset to the data, or take a YAML file as it is.

    Fine-tuning an `origin` keeps its system, with the default schedule.
    """
    if origin and not preset:
        config = {**origin.system.to_config(), "training": {"minutes": FINE_TUNING_MINUTES}}
        if minutes is not None:
            config["training"] = {"minutes": minutes}
            with located("--minutes"):
                origin.system.parse(config)
        config = overridden(config, trainer_of(origin.kind).retuned_keys(origin, data))
        with located(origin_of(settings)):
            return origin.system.parse(overridden(config, settings))
    kind_of_data = LAYOUT if data.has_layouts else LINES if data.has_lines else CHARACTERS
    trainer = trainer_of(_kind_of_preset(preset) or kind_of_data)
    return trainer.system_for(data, preset or trainer.default_preset(data), settings, minutes)


def _kind_of_preset(preset: StrPath | None) -> Kind | None:
    return kind_of_config(read_config(path_of_preset(preset))) if preset else None
