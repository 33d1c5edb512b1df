"""Train the network on the mixtures' alignments."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from hwrkit.io.spool import Spool
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import thread_count
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.nnet.runtime.state_options import StateNetworkOptions
from hwrkit.models.scorer import TrainingPlan

log = logging.getLogger(__name__)

BATCH_SAMPLES = 64
LEARNING_RATE, WEIGHT_DECAY = 4e-3, 0.05
REFIT_SHARE = 0.1  # of that rate, for a network that is already trained
WARM_UP = 0.05  # of the training
SMOOTHING = 0.1  # the share of a label that goes to the other classes
STATE_WEIGHT = 0.1  # of the loss over states, beside that over classes


class Example(NamedTuple):
    """A sample with the targets from its alignment."""

    grid: Array  # (columns, rows, dim)
    label: int
    pdf_classes: Array  # (columns, rows), after pooling


class StateNetwork(nn.Module):  # type: ignore[misc]
    """The network as PyTorch trains it, with a batch norm in each layer."""

    def __init__(self, options: StateNetworkOptions, dim: int, classes: int, pdfs: int) -> None:
        """Build the layers. `pdfs` is for one class."""
        super().__init__()
        self.hidden = nn.Sequential()
        self.classes = classes
        self.pdfs = pdfs
        self.learning_rate = LEARNING_RATE
        for layer in options.layers:
            spread = {"padding": layer.spacing, "dilation": max(layer.spacing, 1)}
            self.hidden.append(
                nn.Sequential(
                    nn.Conv2d(dim, layer.units, layer.side, bias=False, **spread),
                    nn.BatchNorm2d(layer.units),
                    nn.MaxPool2d(layer.pool, ceil_mode=True) if layer.pool > 1 else nn.Identity(),
                    nn.ReLU(inplace=True),
                )
            )
            dim = layer.units
        self.hidden.to(memory_format=torch.channels_last)
        self.dropout = nn.Dropout(options.dropout)
        self.output = nn.Linear(dim, classes * pdfs)

    def loss(self, batch: list[Example], options: Discrimination) -> torch.Tensor:
        """Compute the loss.

        The true class is to win along the alignment, and within it each block's own state.
        """
        grids, labels, targets = (
            torch.from_numpy(np.stack(part)) for part in zip(*batch, strict=True)
        )
        labels = labels.long()
        targets = targets.long().flatten(1)
        units = self.hidden(grids.float().permute(0, 3, 1, 2))
        units = units.permute(0, 2, 3, 1).flatten(1, 2)  # (samples, blocks, units)
        weights = self.output.weight.view(self.classes, self.pdfs, -1)
        bias = self.output.bias.view(self.classes, self.pdfs)
        # The output is linear, so the units of a state's blocks can be added up first.
        in_state = functional.one_hot(targets, self.pdfs).float().mT
        scores = self.dropout(in_state @ units).flatten(1) @ weights.flatten(1).T
        logits = options.scale * (scores + in_state.sum(2) @ bias.T)
        logits = logits - options.margin * functional.one_hot(labels, self.classes)
        # The gradient of `weights[labels]` would be added up in another order on each run.
        own = weights.index_select(0, labels) @ units.mT + bias.index_select(0, labels)[..., None]
        of_classes = functional.cross_entropy(logits, labels, label_smoothing=SMOOTHING)
        return of_classes + STATE_WEIGHT * functional.cross_entropy(own, targets)

    def export(self) -> tuple[Arrays, Array]:
        """Give the hidden layers, and (classes * pdfs, units + 1) for the output with its bias."""
        self.eval().requires_grad_(False)
        arrays = {}
        for index, (convolution, norm, *_) in enumerate(self.hidden):
            folded = nn.utils.fuse_conv_bn_eval(convolution, norm).requires_grad_(False)
            weights = folded.weight.permute(2, 3, 1, 0).flatten(0, 2)
            arrays[f"weights{index}"] = weights.half().contiguous().numpy()
            arrays[f"bias{index}"] = folded.bias.half().numpy()
        return arrays, torch.column_stack([self.output.weight, self.output.bias]).numpy()

    @torch.no_grad()  # type: ignore[untyped-decorator]
    def restore(self, arrays: Arrays, output: Array) -> None:
        """Go on from what `export` returned. The weights now hold the norms, which stay fixed."""
        for index, (convolution, norm, *_) in enumerate(self.hidden.eval()):
            weights = torch.tensor(arrays[f"weights{index}"])
            weights = weights.view(*convolution.kernel_size, -1, convolution.out_channels)
            convolution.weight.copy_(weights.permute(3, 2, 0, 1))
            norm.bias.copy_(torch.tensor(arrays[f"bias{index}"]))
        self.output.weight.copy_(torch.tensor(output[:, : self.output.in_features]))
        self.output.bias.copy_(torch.tensor(output[:, -1]))
        self.learning_rate *= REFIT_SHARE


def fit(
    build: Callable[[], StateNetwork],
    examples_of: Callable[[int], Iterable[Example]],
    plan: TrainingPlan,
) -> tuple[Arrays, Array]:
    """Train by AdamW with a warm-up and a cosine decay. Returns what `StateNetwork.export` does."""
    torch.set_num_threads(thread_count())
    with torch.random.fork_rng():
        torch.manual_seed(plan.seed)
        network = build()
        epochs = len(plan.epochs)
        rate = network.learning_rate * plan.options.rate
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
        for done, epoch in enumerate(plan.epochs):
            generator = np.random.default_rng([plan.seed, epoch])
            examples, batches = _shuffled(examples_of(epoch), generator)
            count = len(batches)
            total = 0.0
            for index in range(count):
                share = (done + (index + 0.5) / count) / epochs
                schedule = min(share / WARM_UP, (1 + math.cos(math.pi * share)) / 2)
                optimiser.param_groups[0]["lr"] = rate * schedule
                optimiser.zero_grad()
                loss = network.loss([examples[number] for number in batches.pop()], plan.options)
                loss.backward()
                optimiser.step()
                total += loss.item()
            log.info("epoch %d of %d: loss %.3f", done + 1, epochs, total / count)
    return network.export()


def _shuffled(
    examples: Iterable[Example], generator: np.random.Generator
) -> tuple[Spool[Example], list[list[int]]]:
    """Put the examples on disk, and make batches of the numbers of equally large grids."""
    everything = Spool[Example]()
    widths = []
    by_size = defaultdict(list)
    for example in examples:
        everything.append(example)
        widths.append(len(example.grid))
    for index in generator.permutation(len(everything)).tolist():
        by_size[widths[index]].append(index)
    batches = [
        group[i : i + BATCH_SAMPLES]
        for group in by_size.values()
        for i in range(0, len(group), BATCH_SAMPLES)
    ]
    return everything, [batches[index] for index in generator.permutation(len(batches))]
