"""Let a training survive a kill."""

import logging
import math
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, cast

from hwrkit.io.atomic import StrPath
from hwrkit.io.fingerprint import combined_digest
from hwrkit.system.base import BaseSystem
from hwrkit.system.model_file import load_model, save_model
from hwrkit.system.trained import TrainedModel

log = logging.getLogger(__name__)

M = TypeVar("M", bound=TrainedModel)


class Checkpoints:
    """The files that keep a training's steps beside `path`. With no path, nothing is kept.

    `inputs` are digests of all that the training depends on, apart from its system.
    """

    def __init__(self, path: StrPath | None = None, inputs: Sequence[object] = ()) -> None:
        self._path = path
        self._inputs = inputs
        self._files: list[Path] = []

    def depend_on(self, digest: object) -> None:
        """Add an input, for the trainings that follow."""
        self._inputs = [*self._inputs, digest]

    def resumed(
        self,
        system: BaseSystem,
        steps: Callable[[M | None], Iterator[M]],
        last_saved: float = math.inf,
    ) -> Iterator[M]:
        """Yield the models that `steps` makes from the last checkpoint on, and save each.

        Those after iteration `last_saved` are not saved.
        """
        if self._path is None:
            yield from steps(None)
            return
        # Named for its inputs, so that a run with another config or other data never finds it.
        digest = combined_digest([system.to_config(), *self._inputs])
        file = Path(f"{os.fspath(self._path)}.{digest[:16]}.checkpoint")
        self._files.append(file)
        start = cast(M, load_model(file)) if file.exists() else None
        if start:
            log.info("resuming after iteration %d", start.iteration)
            yield start
        for model in steps(start):
            if model.iteration <= last_saved:
                save_model(model, file)
            yield model

    def remove(self) -> None:
        for file in self._files:
            file.unlink(missing_ok=True)
