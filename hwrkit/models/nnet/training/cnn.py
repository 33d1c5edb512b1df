"""Train a `cnn` with PyTorch."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import torch
from torch.nn import functional

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime.layers import CnnOptions
from hwrkit.models.nnet.training.network import (
    SHARES,
    Gradients,
    NetworkTrainer,
    scheduled_rate,
    training_threads,
)
from hwrkit.models.scorer import Epoch

SMOOTHING = 0.1  # the share of a label that goes to the other classes
REFIT_RATE = 0.05
MIN_STEPS = 40  # in an epoch; fewer samples get smaller batches

Examples = tuple[Array, Array]  # grids (samples, columns, rows, dim), and their classes


class CnnTrainer(NetworkTrainer):
    """Trains a network for characters by the cross-entropy of the classes."""

    def run_epoch(self, examples: Iterable[Examples], options: CnnOptions, epoch: Epoch) -> float:
        """Learn from the examples in their order. Returns the sum of their losses."""
        size = min(options.batch, max(epoch.samples // MIN_STEPS, 16))
        rng = np.random.default_rng([epoch.seed, epoch.number])
        total = 0.0
        seen = 0
        with training_threads() as pool:
            for grids, classes in _in_steps(examples, size):
                kept = rng.random((len(classes), options.hidden), np.float32) >= options.dropout
                work = partial(self._share, grids, classes, kept / np.float32(1 - options.dropout))
                losses, gradients = zip(*pool.map(work, range(SHARES)), strict=True)
                self.learn(gradients, _rate(epoch, seen + len(classes) / 2), pool)
                total += sum(losses)
                seen += len(classes)
        return total

    def _share(
        self, grids: Array, classes: Array, dropout: Array, share: int
    ) -> tuple[float, Gradients]:
        values, truth, factors = (
            torch.from_numpy(np.array_split(array, SHARES)[share]).to(self.device)
            for array in (grids, classes, dropout)
        )
        values = values.permute(0, 3, 2, 1).contiguous(memory_format=torch.channels_last)
        units = self.hidden_units(values, is_training=True, keeps_statistics=share == 0)
        loss = functional.cross_entropy(
            self.logits(units.flatten(1) * factors),
            truth.long(),
            reduction="sum",
            label_smoothing=SMOOTHING,
        )
        return loss.item(), self.gradients(loss / len(classes))


def _in_steps(examples: Iterable[Examples], size: int) -> Iterator[Examples]:
    """Yield batches of about `size`. A batch norm needs two samples, so tiny ones are repeated."""
    for grids, classes in examples:
        if len(classes) < 2 * SHARES:
            grids = grids.repeat(2 * SHARES, axis=0)
            classes = classes.repeat(2 * SHARES)
        steps = min(math.ceil(len(classes) / size), len(classes) // (2 * SHARES))
        yield from zip(np.array_split(grids, steps), np.array_split(classes, steps), strict=True)


def _rate(epoch: Epoch, seen: float) -> float:
    done = min(seen / epoch.samples, 1)
    if epoch.number >= epoch.options.epochs:
        return epoch.options.rate * REFIT_RATE * (1 - done)
    return epoch.options.rate * scheduled_rate((epoch.number + done) / epoch.options.epochs)
