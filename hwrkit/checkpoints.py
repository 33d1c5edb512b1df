"""Training in one process that survives a kill."""

import logging
import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from hwrkit.fusing import train_fused
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir
from hwrkit.io.fingerprint import combined_digest, data_digest
from hwrkit.model import Model
from hwrkit.schedule import train
from hwrkit.system import System

log = logging.getLogger(__name__)


def train_to_file(system: System, data: DataDir, dev: DataDir | None, path: StrPath) -> Model:
    digests, checkpoints = [data_digest(data), dev and data_digest(dev)], []

    def resumed(member: System) -> Iterator[Model]:
        # Named for its inputs, so that a run with another config or other data never finds it.
        inputs = combined_digest([member.to_config(), *digests])
        checkpoint = Path(f"{os.fspath(path)}.{inputs[:16]}.checkpoint")
        checkpoints.append(checkpoint)
        start = Model.load(checkpoint) if checkpoint.exists() else None
        if start:
            log.info("resuming after iteration %d", start.iteration)
            yield start
        for model in train(member, data, dev, start):
            # A fusion is weighed with its members as they were before they saw dev.
            if member is system or model.iteration <= member.training.steps_before_dev:
                model.save(checkpoint)
            yield model

    if system.fusion.members:
        model = train_fused(system, data, dev, resumed)
    else:
        model = deque(resumed(system), maxlen=1).pop()
    model.save(path)
    for checkpoint in checkpoints:
        checkpoint.unlink(missing_ok=True)
    return model
