"""Training in one process that survives a kill."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar, cast

from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.io.fingerprint import combined_digest, data_digest
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.line_model import LineModel
from hwrkit.system.line_system import LineSystem
from hwrkit.system.model_file import AnyModel, identity, load_model, save_model
from hwrkit.system.system import BaseSystem, System
from hwrkit.training import line_schedule
from hwrkit.training.fusing import train_fused
from hwrkit.training.schedule import train

log = logging.getLogger(__name__)

M = TypeVar("M", CharacterModel, LineModel)


def train_to_file(
    system: System | LineSystem,
    data: DataDir,
    dev: DataDir | None,
    path: StrPath,
    origin: LineModel | None = None,
) -> AnyModel:
    """Train and save, with a checkpoint beside `path` after each step. A rerun resumes.

    A system for lines may fine-tune an `origin`.
    """
    digests = [data_digest(data), dev and data_digest(dev), *([identity(origin)] if origin else [])]
    checkpoints: list[Path] = []

    def resumed(
        part: BaseSystem, steps: Callable[[M | None], Iterator[M]], last_saved: float = float("inf")
    ) -> Iterator[M]:
        # Named for its inputs, so that a run with another config or other data never finds it.
        inputs = combined_digest([part.to_config(), *digests])
        checkpoint = Path(f"{os.fspath(path)}.{inputs[:16]}.checkpoint")
        checkpoints.append(checkpoint)
        start = cast(M, load_model(checkpoint)) if checkpoint.exists() else None
        if start:
            log.info("resuming after iteration %d", start.iteration)
            yield start
        for model in steps(start):
            if model.iteration <= last_saved:
                save_model(model, checkpoint)
            yield model

    def member_steps(member: System) -> Iterator[CharacterModel]:
        # A fusion is weighed with its members as they were before they saw dev.
        last_saved = float("inf") if member is system else member.steps_before_dev
        return resumed(member, lambda start: train(member, data, dev, start), last_saved)

    def line_steps(start: LineModel | None) -> Iterator[LineModel]:
        return line_schedule.train(cast(LineSystem, system), data, dev, start, origin)

    model: AnyModel
    if isinstance(system, LineSystem):
        model = deque(resumed(system, line_steps), maxlen=1).pop()
    elif system.fusion.members:
        model = train_fused(system, data, dev, member_steps)
    else:
        model = deque(member_steps(system), maxlen=1).pop()
    save_model(model, path)
    for checkpoint in checkpoints:
        checkpoint.unlink(missing_ok=True)
    return model
