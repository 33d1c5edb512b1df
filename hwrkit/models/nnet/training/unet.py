"""Train a `unet` with PyTorch, on crops of pages that lie side by side."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import torch

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.page_scorer import DIRECTION, FINE_MAPS, WRITING, through_levels
from hwrkit.models.nnet.training.network import Gradients, NetworkTrainer

_LOGITS = 4 * FINE_MAPS + WRITING + 1  # the outputs that come first; the others are plain values
_HUBER_LIMIT = 0.3  # an error in those counts squared up to this, and then in a straight line
# The direction has two modes. Huber's loss would settle on the commoner one, and learn nothing.
_ROBUST = slice(_LOGITS, 4 * FINE_MAPS + DIRECTION.start)


class Strip(NamedTuple):
    """Crops to learn from. `targets` and `weights` have the shape of the network's outputs."""

    darkness: Array  # (columns, rows)
    targets: Array
    weights: Array


class UnetTrainer(NetworkTrainer):
    """Trains logits by cross-entropy, the direction by squares, and the rest by Huber's loss."""

    uses_gpu = False

    def step(self, sources: Sequence[Iterator[Strip]], rate: float, pool: Executor) -> float:
        """Learn from a strip of each source. Returns the mean size of the outputs' errors."""
        convolutions = self.convolutions(pool)

        def work(index: int) -> tuple[float, Gradients]:
            strip = next(sources[index])

            def apply(number: int, values: torch.Tensor) -> torch.Tensor:
                return self.own_layer(number, values, convolutions[number], index == 0)

            values = torch.from_numpy(strip.darkness[..., None])
            outputs = self.logits(through_levels(self._shapes, values, apply))
            slopes = _slopes(outputs.detach(), strip)
            return slopes.abs().sum().item(), self.gradients(outputs, slopes)

        errors, gradients = zip(*pool.map(work, range(len(sources))), strict=True)
        self.learn(gradients, rate, pool)
        return float(np.mean(errors))


def _slopes(outputs: torch.Tensor, strip: Strip) -> torch.Tensor:
    """Compute the gradient of the loss by the outputs, which is quicker than the loss itself."""
    slopes = outputs.sigmoid()
    slopes[..., _LOGITS:] = outputs[..., _LOGITS:]
    slopes -= torch.from_numpy(strip.targets)
    slopes[..., _ROBUST].clamp_(-_HUBER_LIMIT, _HUBER_LIMIT)
    return slopes.mul_(torch.from_numpy(strip.weights)).div_(outputs[..., 0].numel())
