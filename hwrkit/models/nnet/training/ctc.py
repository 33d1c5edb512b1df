"""Train a `ctc` network with PyTorch.

Lines lie end to end in a strip of fixed width, with gaps between them. So nothing is spent on
padding, and the convolutions see one shape.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np
import torch

from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.runtime.layers import Shape
from hwrkit.models.nnet.training._convolution import Convolution
from hwrkit.models.nnet.training._ctc import subtract_occupancy
from hwrkit.models.nnet.training.dropout import NO_DROPOUT, Dropout
from hwrkit.models.nnet.training.network import Gradients, NetworkTrainer

WAITING_LINES = 12  # from which the last room in a strip is filled


class Example(NamedTuple):
    """A line to learn from."""

    rows: Array  # its features, (rows, dim)
    symbols: Array  # of its transcript
    is_excerpt: bool = False  # of another example, so it does not count towards an epoch


@dataclass
class Share:
    """What one thread needs for its part of each step."""

    strips: Iterator[list[Example]]
    dropout: Dropout = NO_DROPOUT
    ahead: list[Example] | None = None  # the next strip, if it is made already

    def read_ahead(self) -> None:
        self.ahead = next(self.strips)


class CtcTrainer(NetworkTrainer):
    """Trains a network for lines by connectionist temporal classification."""

    def __init__(self, network: CtcNetwork, state: Arrays) -> None:
        super().__init__(network.network, state)
        self._network = network
        # A gap is as wide as any layer reaches, so that lines do not see each other.
        self._gap = network.stride * max(shape.padding[1] for shape in self._shapes)

    def strips(self, examples: Iterator[Example], width: int) -> Iterator[list[Example]]:
        """Group endless examples into strips of `width` rows. A longer line has one to itself."""
        waiting: list[Example] = []
        while True:
            strip: list[Example] = []
            passed: list[Example] = []
            room = width
            queue = iter(waiting)
            while len(passed) < WAITING_LINES:
                example = next(queue, None) or next(examples)
                if len(example.rows) <= room or not strip:
                    strip.append(example)
                    room -= self._padded(len(example.rows)) + self._gap
                else:
                    passed.append(example)
            waiting = [*passed, *queue]
            yield strip

    def step(
        self, shares: Sequence[Share], width: int, rate: float, pool: Executor
    ) -> tuple[float, list[Example]]:
        """Learn from a strip of each share. Returns the loss for a symbol, and the lines seen."""
        convolutions = self.convolutions(pool) if self.device.type == "cpu" else None
        readings = []

        def work(index: int) -> tuple[float, list[Example], Gradients]:
            share = shares[index]
            strip = share.ahead or next(share.strips)
            lines = [example.rows for example in strip]
            logits, places = self.strip_logits(
                lines, width, True, index == 0, convolutions, share.dropout
            )
            loss, slopes = ctc_slopes(logits.detach(), places, strip)
            gradients = self.gradients(logits, slopes.div_(width / 5))
            # Strips take unequal times to make, which the optimiser's many small tasks even out.
            readings.append(pool.submit(share.read_ahead))
            return loss, strip, gradients

        losses, strips, gradients = zip(*pool.map(work, range(len(shares))), strict=True)
        self.learn(gradients, rate, pool)
        for reading in readings:
            reading.result()
        seen = [example for strip in strips for example in strip]
        return sum(losses) / max(sum(len(example.symbols) for example in seen), 1), seen

    def strip_logits(
        self,
        lines: list[Array],
        width: int,
        is_training: bool,
        keeps_statistics: bool = False,
        convolutions: Sequence[Convolution] | None = None,
        dropout: Dropout = NO_DROPOUT,
    ) -> tuple[torch.Tensor, list[slice]]:
        """Compute the (frames, units) logits of a strip of lines, and the frames of each line.

        With `convolutions` our own kernels run, which only train. Otherwise PyTorch's do.
        """
        layout = self._network.layout
        stride = self._network.stride
        sizes = [size for rows in lines for size in (self._padded(len(rows)), self._gap)][:-1]
        sizes.append(max(self._padded(width) - sum(sizes), 0))
        strip = np.zeros((sum(sizes), layout.dim), np.float32)
        for rows, start in zip(lines, np.cumsum([0, *sizes])[::2], strict=False):
            strip[start : start + len(rows)] = rows
        values = torch.from_numpy(strip).to(self.device).view(-1, layout.height, layout.channels)
        frames = [size // stride for size in sizes]
        of_lines = np.repeat(np.eye(len(frames), dtype=np.float32)[::2], frames, axis=1)
        owners = torch.from_numpy(of_lines).to(self.device)
        if convolutions:
            units = self._own_hidden_units(values, convolutions, keeps_statistics, owners, dropout)
        else:
            planes = values.permute(2, 1, 0)[None].contiguous()
            units = self.hidden_units(planes, is_training, keeps_statistics, owners, dropout)
            units = units[0, :, 0].T
        return self.logits(units), [*starmap(slice, pairwise(accumulate(frames, initial=0)))][::2]

    def _own_hidden_units(
        self,
        values: torch.Tensor,
        convolutions: Sequence[Convolution],
        keeps_statistics: bool,
        owners: torch.Tensor,
        dropout: Dropout,
    ) -> torch.Tensor:
        """Do as `hidden_units` does, from (columns, rows, channels) to (frames, units)."""
        inside = owners.sum(0).numpy()
        for number, (shape, convolution) in enumerate(zip(self._shapes, convolutions, strict=True)):
            values = self.own_layer(number, values, convolution, keeps_statistics, inside)
            if shape.has_gate:
                values = self.gated(number, _frames(values, shape), owners)[:, None]
            values = self.after_dropout(number, values, dropout)
        return _frames(values, self._shapes[-1])

    def _padded(self, rows: int) -> int:
        return self._network.frames(rows) * self._network.stride


def _frames(values: torch.Tensor, shape: Shape) -> torch.Tensor:
    """Drop the one row of a layer's output, and the zeros that fill its units."""
    frames = values.squeeze(1)
    return frames if frames.shape[1] == shape.units else frames[:, : shape.units]


def ctc_slopes(
    logits: torch.Tensor, places: Sequence[slice], strip: Sequence[Example]
) -> tuple[float, torch.Tensor]:
    """Compute the lines' summed loss, and its gradient by the (frames, units) logits of a strip.

    The gradient is each unit's posterior less its occupancy. A line that a distortion has made too
    short counts for nothing.
    """
    log_posteriors = logits.log_softmax(1).cpu().numpy()
    slopes = np.zeros_like(log_posteriors)
    total = 0.0
    for place, example in zip(places, strip, strict=True):
        loss = subtract_occupancy(log_posteriors[place], example.symbols, slopes[place])
        if math.isfinite(loss):
            total += loss
            slopes[place] += np.exp(log_posteriors[place])
    return total, torch.from_numpy(slopes).to(logits.device)
