"""Train a `ctc` network with PyTorch.

Lines lie end to end in a strip of fixed width, with gaps between them. So nothing is spent on
padding, and the convolutions see one shape, for which PyTorch prepares its kernels once. A step
takes STRIPS strips, each on a thread of its own, which uses two cores better than sharing each
small operation does.
"""

import ctypes
import platform
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import torch
from torch.nn import functional

from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import thread_count
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.line_layers import NORM_EPSILON, Shape
from hwrkit.models.nnet.muon import Optimiser

STRIPS = 2
WAITING_LINES = 12  # from which the last room in a strip is filled

Example = tuple[Array, Array]  # features (rows, dim), and the symbols of the transcript


class CtcTrainer:
    """Goes on from a network's arrays, or from a `state` that it gave before."""

    def __init__(self, network: CtcNetwork, state: Arrays) -> None:
        self._network = network
        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self._parameters = {}  # that are learned
        self._statistics = {}  # the running means and variances of the batch norms
        for name, array in network.arrays().items():
            tensor = torch.tensor(state.get(name, array), dtype=torch.float32, device=self._device)
            if name.startswith("norm"):
                tensor, self._statistics[name] = tensor[:2].clone(), tensor[2:].clone()
            self._parameters[name] = tensor.requires_grad_()
        hidden = [f"weights{number}" for number in range(1, len(network.shapes))]
        self._optimiser = Optimiser(self._parameters, hidden, state)
        # A gap is as wide as any layer reaches, so that lines do not see each other.
        self._gap = network.stride * max(shape.padding[1] for shape in network.shapes)

    def arrays(self) -> Arrays:
        """For a CtcNetwork."""
        return {
            name: array.astype(np.float16) if name.startswith("weights") else array
            for name, array in self._exact_arrays().items()
        }

    def state(self) -> Arrays:
        """All that is needed to go on as if training had not stopped."""
        return {**self._exact_arrays(), **self._optimiser.state()}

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

        def work(index: int) -> tuple[float, list[Example], tuple[torch.Tensor, ...]]:
            strip = next(sources[index])
            loss = self.loss(strip, width, keeps_statistics=index == 0)
            gradients = torch.autograd.grad(loss / (width / 5), list(self._parameters.values()))
            return loss.item(), strip, gradients

        losses, strips, gradients = zip(*pool.map(work, range(len(sources))), strict=True)
        self._optimiser.step(
            [sum(parts[1:], parts[0]) for parts in zip(*gradients, strict=True)], rate, pool
        )
        lines = [line for strip in strips for line in strip]
        return sum(losses) / sum(len(symbols) for _, symbols in lines), len(lines)

    def loss(self, strip: list[Example], width: int, keeps_statistics: bool) -> torch.Tensor:
        """The sum over the lines. One that a distortion has made too short counts for nothing."""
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
        """(frames, units) for each line."""
        layout, stride = self._network.layout, self._network.stride
        sizes = [size for rows in lines for size in (self._padded(len(rows)), self._gap)][:-1]
        sizes.append(max(self._padded(width) - sum(sizes), 0))
        pixels = np.zeros((layout.dim, sum(sizes)), np.float32)
        for rows, start in zip(lines, np.cumsum([0, *sizes])[::2], strict=False):
            pixels[:, start : start + len(rows)] = rows.T
        values = torch.from_numpy(pixels).to(self._device)
        values = values.view(1, layout.height, layout.channels, -1).transpose(1, 2)
        frames = [size // stride for size in sizes]
        in_line = torch.from_numpy(np.repeat(np.array([1, 0] * len(lines), np.float32), frames))
        in_line = in_line.to(self._device)
        for number, shape in enumerate(self._network.shapes):
            gain, bias = self._parameters[f"norm{number}"]
            mean, variance = (
                self._statistics[f"norm{number}"]
                if keeps_statistics or not is_training
                else [None] * 2
            )
            sums = _convolve(values, self._parameters[f"weights{number}"], shape)
            sums = functional.batch_norm(
                sums, mean, variance, gain, bias, is_training, 0.05, NORM_EPSILON
            )
            if sums.shape[2:] == (1, len(in_line)):
                sums = (
                    sums * in_line
                )  # so that a line's ends meet zeros, as they do when it is alone
            values = values + sums.relu_() if shape.is_residual else sums.relu_()
        output = self._parameters["output"]
        logits = functional.linear(values[0, :, 0].T, output[:, :-1], output[:, -1])
        return list(logits.log_softmax(1).split(frames)[::2])

    def _padded(self, rows: int) -> int:
        return self._network.frames(rows) * self._network.stride

    def _exact_arrays(self) -> Arrays:
        tensors = {name: tensor.detach() for name, tensor in self._parameters.items()}
        for name, running in self._statistics.items():
            tensors[name] = torch.cat([tensors[name], running])
        return {name: tensor.cpu().numpy().copy() for name, tensor in tensors.items()}


def _convolve(values: torch.Tensor, weights: torch.Tensor, shape: Shape) -> torch.Tensor:
    """conv2d, with its two cases that are slow on a CPU put into other forms."""
    (down, across), dilation = shape.padding, (1, shape.dilation)
    if shape.channels == 1 and shape.dilation == 1:
        patches = functional.pad(values[0, 0], (across, across, down, down))
        for axis in (0, 1):
            patches = patches.unfold(axis, shape.size[axis], shape.stride[axis])
        matrix = patches.permute(2, 3, 0, 1).flatten(2).flatten(0, 1)
        return (weights.flatten(1) @ matrix).view(1, shape.units, shape.rows_out, -1)
    if shape.size[0] == shape.rows and not down:
        values, weights = (tensor.flatten(1, 2)[:, :, None] for tensor in (values, weights))
    return functional.conv2d(values, weights, None, shape.stride, (down, across), dilation)


@contextmanager
def training_threads() -> Iterator[Executor]:
    """A thread for each strip. They share out the cores."""
    workers = min(thread_count(), STRIPS)
    before = torch.get_num_threads()

    def prepare() -> None:
        torch.set_num_threads(max(thread_count() // workers, 1))
        torch.set_flush_denormal(True)

    if platform.libc_ver()[0] == "glibc":
        # Each step frees and takes the same large blocks. Keep them, and spare their page faults.
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        for setting, size in (
            (trim_threshold, 1 << 30),
            (top_pad, 1 << 26),
            (mmap_threshold, 1 << 25),
        ):
            ctypes.CDLL(None).mallopt(setting, size)
    try:
        torch.set_num_threads(1)
        with ThreadPoolExecutor(workers, initializer=prepare) as pool:
            yield pool
    finally:
        torch.set_num_threads(before)
