"""Strokes to text by IAM-OnDB's `ctc`, against its network alone in PyTorch."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import nn

import hwrkit
from hwrkit.io.samples import Ink
from hwrkit.models.nnet.ctc_scorer import CtcNetwork

from harness import A_CALL, Row, Side, Work, Workspace, both_ways, check, median_seconds

TIMED_LINES = 200
JOINED_LINES = (1, 4, 16)  # in one call of the peer, which spares it the padding of a batch


class Layer(nn.Module):
    """With its batch norm folded into the weights, as ours is."""

    def __init__(self, network: CtcNetwork, number: int) -> None:
        super().__init__()
        shape = network.network.shapes[number]
        weights, bias = map(torch.tensor, network.network.folded(number))
        sizes = shape.size[1], shape.stride[1], shape.padding[1], shape.dilation
        self.convolution = nn.Conv1d(shape.channels, shape.units, *sizes)
        self.convolution.weight.data, self.convolution.bias.data = weights[:, :, 0], bias
        self.is_residual = shape.is_residual

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        units = self.convolution(values).relu_()
        return values + units if self.is_residual else units


def forms_of(network: CtcNetwork) -> list[Callable[[torch.Tensor], torch.Tensor]]:
    """Eager, frozen TorchScript, and that with oneDNN's own layouts."""
    output = torch.tensor(network.arrays()["output"])
    last = nn.Conv1d(output.shape[1] - 1, len(output), 1)
    last.weight.data, last.bias.data = output[:, :-1, None].clone(), output[:, -1].clone()
    layers = [Layer(network, number) for number in range(len(network.network.shapes))]
    eager = nn.Sequential(*layers, last, nn.LogSoftmax(1)).eval()
    with warnings.catch_warnings(action="ignore"):
        frozen = [torch.jit.freeze(torch.jit.script(eager)) for _ in range(2)]
        return [eager, frozen[0], torch.jit.optimize_for_inference(frozen[1])]


@torch.inference_mode()
def ink_line_vs_torch(workspace: Workspace) -> Row:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model = hwrkit.load(workspace.trained("iamondb", "ctc"))
    inks = workspace.samples("iamondb", "test")
    inks = inks[:: len(inks) // TIMED_LINES]
    network = model.trained.scorer
    forms = forms_of(network)

    def calls_of(form: Callable, joined: int, some: list[Ink]) -> Work:
        lines = [
            torch.tensor(np.pad(rows, [(0, -len(rows) % network.stride), (0, 0)]).T.copy())
            for rows in model.trained.features(some)
        ]
        inputs = [torch.hstack(lines[i : i + joined])[None] for i in range(0, len(lines), joined)]
        return lambda: [*map(form, inputs)]

    def fastest_form(sizes: tuple[int, ...]) -> Side:
        sides = [partial(calls_of, form, joined) for form in forms for joined in sizes]
        return sides[np.argmin(median_seconds([side(inks) for side in sides], 3))]

    for_one, for_many = fastest_form((1,)), fastest_form(JOINED_LINES)
    chances = np.exp(next(iter(network.score(model.trained.features(inks[:1])))))
    agrees = np.allclose(for_one(inks[:1])()[0][0].T.exp(), chances, atol=0.02)
    check(agrees, "the networks disagree")
    row = both_ways(
        lambda some: partial(model.predict, [ink.strokes for ink in some]),
        lambda some: (for_many if len(some) > 1 else for_one)(some),
        inks,
        A_CALL,
        11,
    )
    lines = [ink.strokes for ink in inks]
    start = time.perf_counter()
    for line in lines:
        stream = model.stream()
        for stroke in line:
            stream.add(stroke)
    stroke_time = 1e6 * (time.perf_counter() - start) / sum(map(len, lines))
    return row._replace(ours=f"{row.ours}, {stroke_time:.0f} us a stroke in a stream")
