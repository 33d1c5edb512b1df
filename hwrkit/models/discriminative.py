"""What discriminative training is to every family: its options, and an error signal."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hwrkit.config.options import Between
from hwrkit.kernels.arrays import Array


@dataclass(frozen=True)
class Discrimination:
    """The `training.discriminate` section."""

    epochs: Annotated[int, Between(0, 10_000)] = 0
    rate: Annotated[float, Between(0, 100)] = 1.0  # relative to the family's usual step
    scale: Annotated[float, Between(1e-6, 10)] = 0.02
    margin: Annotated[float, Between(0, 100)] = 2.0
    jobs: Annotated[int, Between(1, 1000)] = 1  # whose networks are averaged after each epoch

    def error_signals(self, scores: Array, classes: Array) -> Array:
        """Compute the gradient of the true class's log posterior, which must win by the margin."""
        truth = np.arange(len(scores)), classes
        logits = self.scale * scores
        logits[truth] -= self.margin
        signals: Array = -np.exp(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))
        signals[truth] += 1
        return signals
