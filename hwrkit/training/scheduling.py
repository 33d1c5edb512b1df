"""The schedule that characters and lines share: train, calibrate on dev, and then refit."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self, TypeVar

from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import partition
from hwrkit.system.trained import TrainedModel

M = TypeVar("M", bound=TrainedModel)

Advance = Callable[[M], M]  # one step, which raises the model's `iteration`


class Split(NamedTuple):
    """The data of one training. `held_out` and `dev` may be empty."""

    rest: DataDir  # to train on
    dev: DataDir  # to calibrate on
    held_out: DataDir  # the part of dev that the refit may learn

    @classmethod
    def of(
        cls,
        data: DataDir,
        dev: DataDir | None,
        hold_out: Callable[[DataDir], tuple[DataDir, DataDir]],
    ) -> Self:
        """Keep a given `dev` out of training for good, or else hold a part of `data` out as dev."""
        held_out, rest = hold_out(data) if dev is None else partition(data, [])
        return cls(rest, held_out if dev is None else dev, held_out)


def run_steps(
    model: M,
    steps: Sequence[Advance[M]],
    calibrate: Advance[M] | None,
    refit_steps: Sequence[Advance[M]],
) -> Iterator[M]:
    """Yield the model after each step that it has not done yet.

    It is calibrated after the last of `steps`, while it has not yet learned from dev. A step may
    skip the ones after it, by raising `iteration` further.
    """
    every_step = [*steps, *refit_steps]
    while model.iteration < len(every_step):
        model = every_step[model.iteration](model)
        if calibrate and model.iteration == len(steps):
            model = calibrate(model)
        yield model


def last_of(models: Iterator[M]) -> M:
    """Run a training to its end."""
    return deque(models, maxlen=1).pop()
