"""How far a network's training is."""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from hwrkit.kernels.arrays import Arrays

MIN_SECONDS = 2.0  # of training, however long the preparations took


@dataclass
class Clock:
    """Goes by the work done, such as lines or steps, or by the time, whichever is further."""

    planned_work: float
    planned_seconds: float
    work: float = 0
    seconds: float = 0

    @classmethod
    def resumed(cls, state: Arrays, work: float, seconds: float) -> Self:
        """Take the clock of a checkpoint's state, with the time that it had left, or start one."""
        return cls(*map(float, state.get("clock", [work, max(seconds, MIN_SECONDS)])))

    @property
    def share(self) -> float:
        return min(max(self.work / self.planned_work, self.seconds / self.planned_seconds), 1)

    def state(self) -> Arrays:
        return {"clock": np.array(astuple(self))}
