"""Our own kernels as layers of PyTorch's graph. On a CPU they are faster than its own."""

from typing import Any, NamedTuple

import numpy as np
import torch

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime.layers import NORM_EPSILON, NORM_MOMENTUM, Shape
from hwrkit.models.nnet.training import _batch_norm
from hwrkit.models.nnet.training._convolution import Convolution


class LayerPass(NamedTuple):
    """What a layer needs for one pass, apart from the tensors that get gradients."""

    shape: Shape
    convolution: Convolution  # made of the weights as they are now
    inside: Array | None  # for each frame, 0 between lines and 1 elsewhere
    statistics: Array | None  # the running (2, units) mean and variance, if this pass updates them


class OwnLayer(torch.autograd.Function):  # type: ignore[misc]
    """A convolution, a batch norm by the values' own statistics, a ReLU, and any residual.

    Values are (columns, rows, channels), and zeros fill the channels up to whole vectors.
    """

    @staticmethod
    def forward(
        saved: Any, values: torch.Tensor, weights: torch.Tensor, norm: torch.Tensor, work: LayerPass
    ) -> torch.Tensor:
        given = np.ascontiguousarray(values.detach().numpy())
        sums, saved.kept = work.convolution.forward(given)
        flat = sums.reshape(-1, sums.shape[2])
        mean, variance = _batch_norm.moments(flat)
        if work.statistics is not None:
            found = np.array([mean, variance])[:, : work.shape.units]
            work.statistics[:] += NORM_MOMENTUM * (found - work.statistics)
        gain, bias = np.zeros((2, len(mean)), np.float32)
        gain[: work.shape.units], bias[: work.shape.units] = norm.detach().numpy()
        deviation = np.sqrt(variance + NORM_EPSILON)
        factor = gain / deviation
        inside = work.inside
        if inside is None or sums.shape[:2] != (len(inside), 1):
            inside = np.ones(len(flat), np.float32)
        linear = flat, factor, bias - factor * mean, inside
        saved.work, saved.shapes, saved.norm = (
            work,
            (given.shape, sums.shape),
            (*linear, mean, deviation),
        )
        residual = given.reshape(flat.shape) if work.shape.is_residual else None
        return torch.from_numpy(_batch_norm.activate(*linear, residual).reshape(sums.shape))

    @staticmethod
    def backward(saved: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        shape, convolution, *_ = saved.work
        shape_in, shape_out = saved.shapes
        of_output = np.ascontiguousarray(gradient.numpy())
        of_sums, *of_norm = _batch_norm.backward(of_output.reshape(-1, shape_out[2]), *saved.norm)
        of_sums = of_sums.reshape(shape_out)
        of_values = None
        if saved.needs_input_grad[0]:
            total = of_output.copy() if shape.is_residual else np.zeros(shape_in, np.float32)
            convolution.add_input_gradient(of_sums, total)
            of_values = torch.from_numpy(total)
        of_weights = torch.from_numpy(convolution.weights_gradient(of_sums, saved.kept))
        return of_values, of_weights, torch.from_numpy(np.array(of_norm)[:, : shape.units]), None
