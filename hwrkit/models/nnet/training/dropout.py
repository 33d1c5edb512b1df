"""Dropout (Srivastava and others, 2014) with its own random numbers, so that a run repeats."""

from typing import NamedTuple

import numpy as np
import torch

_LEVELS = 256  # of a random byte, which is much quicker to draw than a float


class Dropout(NamedTuple):
    """Sets a share of the values to 0, and scales the others to keep the mean. For one thread."""

    share: float
    rng: np.random.Generator

    def applied(self, values: torch.Tensor) -> torch.Tensor:
        if not (dropped := round(self.share * _LEVELS)):
            return values
        is_kept = self.rng.integers(_LEVELS, size=values.shape, dtype=np.uint8) >= dropped
        factors = is_kept * np.float32(_LEVELS / (_LEVELS - dropped))
        return values * torch.from_numpy(factors).to(values.device)


NO_DROPOUT = Dropout(0, np.random.default_rng(0))
