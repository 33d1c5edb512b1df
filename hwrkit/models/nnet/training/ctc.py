"""Train a `ctc` network with PyTorch.

Lines lie end to end in a strip of fixed width, with gaps between them. So nothing is spent on
padding, and the convolutions see one shape, for which PyTorch prepares its kernels once.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

import numpy as np
import torch
from torch.nn import functional

from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.training.network import Gradients, NetworkTrainer

WAITING_LINES = 12  # from which the last room in a strip is filled

Example = tuple[Array, Array]  # features (rows, dim), and the symbols of the transcript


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
                if len(example[0]) <= room or not strip:
                    strip.append(example)
                    room -= self._padded(len(example[0])) + self._gap
                else:
                    passed.append(example)
            waiting = [*passed, *queue]
            yield strip

    def step(
        self, sources: Sequence[Iterator[list[Example]]], width: int, rate: float, pool: Executor
    ) -> tuple[float, int]:
        """Learn from a strip of each source. Returns the loss for a symbol, and the lines seen."""

        def work(index: int) -> tuple[float, list[Example], Gradients]:
            strip = next(sources[index])
            loss = self.loss(strip, width, keeps_statistics=index == 0)
            return loss.item(), strip, self.gradients(loss / (width / 5))

        losses, strips, gradients = zip(*pool.map(work, range(len(sources))), strict=True)
        self.learn(gradients, rate, pool)
        lines = [line for strip in strips for line in strip]
        return sum(losses) / sum(len(symbols) for _, symbols in lines), len(lines)

    def loss(self, strip: list[Example], width: int, keeps_statistics: bool) -> torch.Tensor:
        """Sum the CTC loss over the lines.

        One that a distortion has made too short counts for nothing.
        """
        lines = self.log_posteriors([rows for rows, _ in strip], width, True, keeps_statistics)
        return functional.ctc_loss(
            torch.nn.utils.rnn.pad_sequence(lines),
            torch.tensor(np.concatenate([symbols for _, symbols in strip]) + 1, dtype=torch.long),
            [len(line) for line in lines],
            [len(symbols) for _, symbols in strip],
            reduction="sum",
            zero_infinity=True,
        )

    def log_posteriors(
        self, lines: list[Array], width: int, is_training: bool, keeps_statistics: bool = False
    ) -> list[torch.Tensor]:
        """Compute the (frames, units) log posteriors of each line."""
        layout = self._network.layout
        stride = self._network.stride
        sizes = [size for rows in lines for size in (self._padded(len(rows)), self._gap)][:-1]
        sizes.append(max(self._padded(width) - sum(sizes), 0))
        pixels = np.zeros((layout.dim, sum(sizes)), np.float32)
        for rows, start in zip(lines, np.cumsum([0, *sizes])[::2], strict=False):
            pixels[:, start : start + len(rows)] = rows.T
        values = torch.from_numpy(pixels).to(self.device)
        values = values.view(1, layout.height, layout.channels, -1).transpose(1, 2)
        frames = [size // stride for size in sizes]
        in_line = torch.from_numpy(np.repeat(np.array([1, 0] * len(lines), np.float32), frames))
        units = self.hidden_units(values, is_training, keeps_statistics, in_line.to(self.device))
        logits = self.logits(units[0, :, 0].T)
        return list(logits.log_softmax(1).split(frames)[::2])

    def _padded(self, rows: int) -> int:
        return self._network.frames(rows) * self._network.stride
