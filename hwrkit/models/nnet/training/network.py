"""What training a `ConvNetwork` with PyTorch is, for every kind of model.

A step learns from several *shares* of a batch, each on a thread of its own, which uses the cores
better than sharing each small operation does.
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
from hwrkit.models.nnet.runtime.layers import NORM_EPSILON, NORM_MOMENTUM, Shape
from hwrkit.models.nnet.runtime.network import ConvNetwork
from hwrkit.models.nnet.training._convolution import Convolution
from hwrkit.models.nnet.training.dropout import NO_DROPOUT, Dropout
from hwrkit.models.nnet.training.muon import Optimiser
from hwrkit.models.nnet.training.own_layers import LayerPass, OwnLayer

SHARES = 2  # unless the config says otherwise
WARM_UP = 0.03  # the share of the training over which the learning rate rises
DECAY_FROM = 0.3  # the share from which it falls, in a straight line to 0

Gradients = Sequence[torch.Tensor]


def scheduled_rate(done: float) -> float:
    """Give the learning rate relative to the highest, when that share of the training is `done`."""
    return min(0.02 + done / WARM_UP, (1 - done) / (1 - DECAY_FROM), 1)


class NetworkTrainer:
    """Goes on from a network's arrays, or from a `state` that it gave before."""

    uses_gpu = True  # if there is one

    def __init__(self, network: ConvNetwork, state: Arrays) -> None:
        self.device = torch.device("cuda" if self.uses_gpu and torch.cuda.is_available() else "cpu")
        self._shapes = network.shapes
        self._parameters = {}  # that are learned
        self._statistics = {}  # the running means and variances of the batch norms
        for name, array in network.arrays.items():
            tensor = torch.tensor(state.get(name, array), dtype=torch.float32, device=self.device)
            if name.startswith("norm"):
                tensor, self._statistics[name] = tensor[:2].clone(), tensor[2:].clone()
            self._parameters[name] = tensor.requires_grad_()
        hidden = [f"weights{number}" for number in range(1, len(network.shapes))]
        hidden += [name for name in network.arrays if name.startswith("squeeze")]
        self._optimiser = Optimiser(self._parameters, hidden, state)

    def arrays(self) -> Arrays:
        """Give the parameters as a ConvNetwork takes them."""
        return {
            name: array.astype(np.float16) if name.startswith("weights") else array
            for name, array in self._exact_arrays().items()
        }

    def state(self) -> Arrays:
        """Give all that is needed to go on as if training had not stopped."""
        return {**self._exact_arrays(), **self._optimiser.state()}

    def hidden_units(
        self,
        values: torch.Tensor,
        is_training: bool,
        keeps_statistics: bool,
        owners: torch.Tensor | None = None,
        dropout: Dropout = NO_DROPOUT,
    ) -> torch.Tensor:
        """Run the hidden layers by PyTorch's own kernels.

        `values` is (samples, channels, rows, columns), and the result (samples, units, 1, frames).
        For a strip, `owners` is (lines, frames): 1 where a frame is of a line, and 0 elsewhere.
        """
        is_inside = None if owners is None else owners.sum(0)
        for number, shape in enumerate(self._shapes):
            gain, bias = self._parameters[f"norm{number}"]
            uses_statistics = keeps_statistics or not is_training
            mean, variance = self._statistics[f"norm{number}"] if uses_statistics else [None] * 2
            sums = _convolve(values, self._parameters[f"weights{number}"], shape)
            sums = functional.batch_norm(
                sums, mean, variance, gain, bias, is_training, NORM_MOMENTUM, NORM_EPSILON
            )
            if is_inside is not None and sums.shape[2:] == (1, len(is_inside)):
                sums = sums * is_inside  # so that a line's ends meet zeros, as when it is alone
            values = values + sums.relu_() if shape.is_residual else sums.relu_()
            if shape.has_gate:
                values = self.gated(number, values[0, :, 0].T, owners).T[None, :, None]
            values = self.after_dropout(number, values, dropout)
        return values

    def convolutions(self, pool: Executor) -> list[Convolution]:
        """Lay the weights out for our own kernels."""

        def packed(number: int) -> Convolution:
            weights = self._parameters[f"weights{number}"].detach().numpy()
            return Convolution(self._shapes[number], weights, number == 0)

        return list(pool.map(packed, range(len(self._shapes))))

    def own_layer(
        self,
        number: int,
        values: torch.Tensor,
        convolution: Convolution,
        keeps_statistics: bool,
        inside: Array | None = None,
    ) -> torch.Tensor:
        """Train one layer by our own kernels, on (columns, rows, channels). See `LayerPass`."""
        if filling := convolution.channels - values.shape[2]:
            values = functional.pad(values, (0, filling))
        statistics = self._statistics[f"norm{number}"].numpy() if keeps_statistics else None
        return OwnLayer.apply(
            values,
            self._parameters[f"weights{number}"],
            self._parameters[f"norm{number}"],
            LayerPass(self._shapes[number], convolution, inside, statistics),
        )

    def after_dropout(self, number: int, values: torch.Tensor, dropout: Dropout) -> torch.Tensor:
        """Drop some of a layer's output, unless the next layer is still one over the image."""
        following = self._shapes[min(number + 1, len(self._shapes) - 1)]
        return dropout.applied(values) if following.rows_out == 1 else values

    def gated(self, number: int, frames: torch.Tensor, owners: torch.Tensor) -> torch.Tensor:
        """Apply a layer's `Gate` to the (frames, units) of each line in a strip."""
        squeeze, excite = (self._parameters[f"{name}{number}"] for name in ("squeeze", "excite"))
        means = owners @ frames / owners.sum(1, keepdim=True)
        means = functional.layer_norm(means, means.shape[1:], eps=NORM_EPSILON)
        gain, bias = _affine(_affine(means, squeeze).relu(), excite).chunk(2, dim=1)
        return torch.addcmul(owners.T @ bias, frames, owners.T @ (1 + gain.tanh()))

    def logits(self, units: torch.Tensor) -> torch.Tensor:
        """Apply the output layer, from (any, units) to (any, outputs)."""
        return _affine(units, self._parameters["output"])

    def gradients(self, result: torch.Tensor, slopes: torch.Tensor | None = None) -> Gradients:
        """Differentiate a loss by the parameters: `result`, or one with those `slopes` by it."""
        return torch.autograd.grad(result, list(self._parameters.values()), slopes)

    def learn(self, shares: Sequence[Gradients], rate: float, pool: Executor) -> None:
        """Take one step along the sum of the shares' gradients."""
        total = [sum(parts[1:], parts[0]) for parts in zip(*shares, strict=True)]
        self._optimiser.step(total, rate, pool)

    def _exact_arrays(self) -> Arrays:
        tensors = {name: tensor.detach() for name, tensor in self._parameters.items()}
        for name, running in self._statistics.items():
            tensors[name] = torch.cat([tensors[name], running])
        return {name: tensor.cpu().numpy().copy() for name, tensor in tensors.items()}


def _affine(values: torch.Tensor, matrix: torch.Tensor) -> torch.Tensor:
    return functional.linear(values, matrix[:, :-1], matrix[:, -1])


def _convolve(values: torch.Tensor, weights: torch.Tensor, shape: Shape) -> torch.Tensor:
    """Run conv2d, with its cases that are slow on a CPU put into other forms."""
    (down, across), dilation = shape.padding, (1, shape.dilation)
    if values.shape[2:] == shape.size and not down + across:
        return functional.linear(values.flatten(1), weights.flatten(1))[..., None, None]
    if len(values) == shape.channels == shape.dilation == 1:
        patches = functional.pad(values[0, 0], (across, across, down, down))
        for axis in (0, 1):
            patches = patches.unfold(axis, shape.size[axis], shape.stride[axis])
        matrix = patches.permute(2, 3, 0, 1).flatten(2).flatten(0, 1)
        return (weights.flatten(1) @ matrix).view(1, shape.units, shape.rows_out, -1)
    if 1 < shape.size[0] == shape.rows and not down:
        values, weights = (tensor.flatten(1, 2)[:, :, None] for tensor in (values, weights))
    return functional.conv2d(values, weights, None, shape.stride, (down, across), dilation)


@contextmanager
def training_threads(shares: int = SHARES) -> Iterator[Executor]:
    """Start a thread for each share of a step. They share out the cores."""
    workers = min(thread_count(), shares)
    before = torch.get_num_threads()

    def prepare() -> None:
        torch.set_num_threads(max(thread_count() // workers, 1))
        torch.set_flush_denormal(True)

    if platform.libc_ver()[0] == "glibc":
        # Each step frees and takes the same large blocks. Keep them, and spare their page faults.
        trim_threshold = -1
        top_pad = -2
        mmap_threshold = -3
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
