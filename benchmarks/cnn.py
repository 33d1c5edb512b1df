"""casia50's `best` against a five-layer CNN in PyTorch, from image to label."""

import copy
import os
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import nn

from hwrkit.feats.distortions import Distortion, distorted
from hwrkit.feats.gradients import Gradients
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.system.model_file import load_model

from harness import Row, Workspace, race

EPOCHS, BATCH = 20, 64
SIDE = 48
# Both sides get the same cleaning and moment normalisation, by our compiled code.
FRONT_END = Gradients(size=SIDE - 4, margin_down=2, margin_across=2, keep_aspect=0)
HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


def pixels_of(samples: list[Sample]) -> torch.Tensor:
    return torch.from_numpy(FRONT_END.canvases(samples).pixels).view(-1, 1, SIDE, SIDE)


def as_input(pixels: torch.Tensor, kind: torch.dtype = torch.float32) -> torch.Tensor:
    return (pixels.to(kind) / 255).contiguous(memory_format=torch.channels_last)


def new_network(classes: int) -> nn.Sequential:
    layers = []
    for inputs, units in ((1, 16), (16, 32), (32, 64), (64, 128)):
        layers += [nn.Conv2d(inputs, units, 3, padding=1), nn.BatchNorm2d(units)]
        layers += [nn.MaxPool2d(2), nn.ReLU()]
    dense = nn.Linear(units * (SIDE // 16) ** 2, classes)
    network = nn.Sequential(*layers, nn.Flatten(), nn.Dropout(0.3), dense)
    return network.to(memory_format=torch.channels_last)


def train(network: nn.Sequential, samples: list[Sample], classes: Array) -> None:
    torch.set_num_threads(os.cpu_count())
    samples, keys = FRONT_END.prepared(samples), [*map(str, range(len(samples)))]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 4e-3, EPOCHS * (len(keys) // BATCH + 1)
    )
    for epoch in range(EPOCHS):
        print(f"training the CNN, epoch {epoch + 1} of {EPOCHS}", file=sys.stderr)
        affine = Distortion(elastic=0)
        pixels = pixels_of(distorted(samples, keys, affine, str(epoch), FRONT_END.room_to_distort))
        for batch in torch.randperm(len(samples)).split(BATCH):
            logits = network(as_input(pixels[batch]))
            truth = torch.from_numpy(classes)[batch]
            optimiser.zero_grad()
            nn.functional.cross_entropy(logits, truth, label_smoothing=0.1).backward()
            optimiser.step()
            schedule.step()


@torch.inference_mode()
def classify(network: nn.Module, kind: torch.dtype, batch: int, pixels: torch.Tensor) -> Array:
    parts = [network(as_input(part, kind)).argmax(1) for part in pixels.split(batch)]
    return torch.cat(parts).numpy()


def fastest_form(network: nn.Sequential, pixels: torch.Tensor) -> Callable[[torch.Tensor], Array]:
    """Of its precisions, ways to compile it, and sizes of batch."""
    torch.set_num_threads(1)
    forms = []
    for kind in [torch.float32, torch.bfloat16][: 1 + HAS_BFLOAT16]:
        for compiler in (torch.jit.freeze, torch.jit.optimize_for_inference):
            compiled = compiler(torch.jit.script(copy.deepcopy(network).eval().to(kind)))
            forms += [partial(classify, compiled, kind, batch) for batch in (8, 32, 128)]
    best = min(
        forms, key=lambda form: min(timeit.repeat(partial(form, pixels), number=1, repeat=4))
    )
    print("the CNN is fastest as", *best.args[1:], file=sys.stderr)
    return best


def best_vs_cnn(workspace: Workspace) -> Row:
    model = load_model(workspace.trained("casia50", "best"))
    names, classes = np.unique(workspace.labels("casia50", "train"), return_inverse=True)
    torch.manual_seed(0)
    network, kept = new_network(len(names)), workspace.folder / "cnn.pt"
    if not kept.exists():
        train(network, workspace.samples("casia50", "train"), classes)
        torch.save(network.state_dict(), kept)
    network.load_state_dict(torch.load(kept))
    samples = workspace.samples("casia50", "test")
    form = fastest_form(network, pixels_of(samples[:512]))

    def peer() -> list[str]:
        return names[form(pixels_of(samples))].tolist()

    row = race(lambda: model.predict(samples), peer, len(samples), 5)
    return row.with_errors(workspace.labels("casia50", "test"), model.predict(samples), peer())
