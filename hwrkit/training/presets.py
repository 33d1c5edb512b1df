"""From samples to a model in one step, with a preset that is fitted to the amount of data."""

import math
from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hwrkit.config.files import PRESETS, preset_path
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import INK, DataDir
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.config import read_system
from hwrkit.system.system import System
from hwrkit.training import schedule

# A preset makes up for fewer samples a class than this with distorted copies.
ENOUGH_SAMPLES, MAX_COPIES = 300, 20


def train_preset(
    data: DataDir, preset: StrPath | None, settings: Mapping[str, object]
) -> CharacterModel:
    """Train in memory, with no checkpoints."""
    return deque(schedule.train(choose_system(data, preset, settings), data), maxlen=1).pop()


def choose_system(data: DataDir, preset: StrPath | None, settings: Mapping[str, object]) -> System:
    """A YAML file is taken as it is."""
    preset = preset or ("ink" if data.script == INK else "images")
    if preset not in PRESETS and Path(preset).exists():
        return read_system(preset, settings)
    sizes = sorted(Counter(data.labels().values()).values())
    typical = sizes[len(sizes) // 2]
    fitted: dict[str, object] = {
        "training.distort.copies": min(math.ceil(ENOUGH_SAMPLES / typical) - 1, MAX_COPIES)
    }
    if len(data) < 1000:
        fitted["training.held_out"] = 0.2
    system = read_system(preset_path(str(preset)), {**fitted, **settings})
    if system.model_type == "hmm2d" and "model.gaussians" not in settings:
        # Distorted copies fill the Gaussians, but do not justify more of them.
        gaussians = min(system.model_options.gaussians, math.ceil(1.2 * math.sqrt(typical)))
        system = replace(system, model_options=replace(system.model_options, gaussians=gaussians))
    return system
