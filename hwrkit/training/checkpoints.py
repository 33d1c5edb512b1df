"""Training in one process that survives a kill."""

import logging
import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.io.fingerprint import combined_digest, data_digest
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.model_file import load_model, save_model
from hwrkit.system.system import System
from hwrkit.training.fusing import train_fused
from hwrkit.training.schedule import train

log = logging.getLogger(__name__)


def train_to_file(
    system: System, data: DataDir, dev: DataDir | None, path: StrPath
) -> CharacterModel:
    """Train and save, with a checkpoint beside `path` after each step. A rerun resumes."""
    digests, checkpoints = [data_digest(data), dev and data_digest(dev)], []

    def resumed(member: System) -> Iterator[CharacterModel]:
        # Named for its inputs, so that a run with another config or other data never finds it.
        inputs = combined_digest([member.to_config(), *digests])
        checkpoint = Path(f"{os.fspath(path)}.{inputs[:16]}.checkpoint")
        checkpoints.append(checkpoint)
        start = load_model(checkpoint) if checkpoint.exists() else None
        if start:
            log.info("resuming after iteration %d", start.iteration)
            yield start
        for model in train(member, data, dev, start):
            # A fusion is weighed with its members as they were before they saw dev.
            if member is system or model.iteration <= member.training.steps_before_dev:
                save_model(model, checkpoint)
            yield model

    if system.fusion.members:
        model = train_fused(system, data, dev, resumed)
    else:
        model = deque(resumed(system), maxlen=1).pop()
    save_model(model, path)
    for checkpoint in checkpoints:
        checkpoint.unlink(missing_ok=True)
    return model
