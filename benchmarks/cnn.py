"""casia50's `best` against a five-layer CNN in ONNX Runtime or OpenVINO, from image to label."""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import nn

import hwrkit
from hwrkit.feats.characters.gradients import Gradients
from hwrkit.feats.distortions import distorted
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.system.config import read_system

from harness import A_CALL, EACH, RECIPES, Row, Workspace, both_ways, calling
from runtimes import Network, fastest, in_onnx_runtime, in_openvino

EPOCHS, BATCH = 20, 64
SIDE = 48
# Both sides get the same cleaning and moment normalisation, by our compiled code.
FRONT_END = Gradients(size=SIDE - 4, margin_down=2, margin_across=2, keep_aspect=0)


def pixels_of(samples: list[Sample]) -> Array:
    return FRONT_END.canvases(samples).pixels.reshape(-1, 1, SIDE, SIDE) * np.float32(1 / 255)


def new_network(classes: int) -> nn.Sequential:
    layers = []
    for inputs, units in ((1, 16), (16, 32), (32, 64), (64, 128)):
        layers += [nn.Conv2d(inputs, units, 3, padding=1), nn.BatchNorm2d(units)]
        layers += [nn.MaxPool2d(2), nn.ReLU()]
    dense = nn.Linear(units * (SIDE // 16) ** 2, classes)
    network = nn.Sequential(*layers, nn.Flatten(), nn.Dropout(0.3), dense)
    return network.to(memory_format=torch.channels_last)


def train(network: nn.Sequential, samples: list[Sample], classes: Array) -> None:
    """Each epoch is a new copy of each sample, distorted as for the CNNs of `best`."""
    distortion = read_system(RECIPES / "casia50/conf/best.yaml").training.distort
    samples, keys = FRONT_END.prepared(samples), [*map(str, range(len(samples)))]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 4e-3, EPOCHS * (len(keys) // BATCH + 1)
    )
    for epoch in range(EPOCHS):
        print(f"training the CNN, epoch {epoch + 1} of {EPOCHS}", file=sys.stderr)
        copies = distorted(samples, keys, distortion, str(epoch), FRONT_END.room_to_distort)
        pixels = torch.from_numpy(pixels_of(copies))
        for batch in torch.randperm(len(samples)).split(BATCH):
            logits = network(pixels[batch].contiguous(memory_format=torch.channels_last))
            truth = torch.from_numpy(classes)[batch]
            optimiser.zero_grad()
            nn.functional.cross_entropy(logits, truth, label_smoothing=0.1).backward()
            optimiser.step()
            schedule.step()


def trained_cnn(workspace: Workspace) -> Path:
    if not (path := workspace.folder / "cnn.onnx").exists():
        names, classes = np.unique(workspace.labels("casia50", "train"), return_inverse=True)
        torch.manual_seed(0)
        train(network := new_network(len(names)), workspace.samples("casia50", "train"), classes)
        for block in range(0, 16, 4):  # the same function, in the order that runtimes fuse
            network[block + 2], network[block + 3] = network[block + 3], network[block + 2]
        example, axes = torch.zeros(1, 1, SIDE, SIDE), {"pixels": {0: "batch"}}
        with warnings.catch_warnings(action="ignore"):
            torch.onnx.export(
                network.eval(), example, path, input_names=[*axes], dynamic_axes=axes, dynamo=False
            )
    return path


def classify(network: Network, batch: int, names: Array, samples: list[Sample]) -> list[str]:
    pixels = pixels_of(samples)
    if len(pixels) % batch:
        pixels = np.resize(pixels, (-(-len(pixels) // batch) * batch, *pixels.shape[1:]))
    parts = [network(part).argmax(1) for part in pixels.reshape(-1, batch, *pixels.shape[1:])]
    return names[np.concatenate(parts)[: len(samples)]].tolist()


def against_cnn(first: str, workspace: Workspace) -> Row:
    model, path = hwrkit.load(workspace.trained("casia50", "best")), trained_cnn(workspace)
    train_set, names = workspace.data("casia50", "train"), np.array(model.labels)
    known = [sample for _, sample in train_set.samples(train_set.keys[::50][:512])]
    forms: dict[int, dict[str, partial]] = {}  # by how many images the network takes at a time
    for batch in (1, 16):
        examples = [*pixels_of(known).reshape(-1, batch, 1, SIDE, SIDE)]
        networks = in_onnx_runtime(path, examples) | in_openvino(path, examples)
        forms[batch] = {
            f"{name}, {batch} at a time": partial(classify, network, batch, names)
            for name, network in networks.items()
        }
    every = forms[1] | forms[16]
    for_one, for_many = (
        fastest({name: partial(form, known) for name, form in among.items()})
        for among in (forms[1], every)
    )

    def peer(images: list[Sample]) -> list[str]:
        return every[for_many if len(images) > 1 else for_one](images)

    samples, truth = workspace.samples("casia50", "test"), workspace.labels("casia50", "test")
    row = both_ways(calling(model.predict), calling(peer), samples[::4], first, 11)
    row = row._replace(peer=f"{row.peer}, {for_many if first == EACH else for_one}")
    return row.with_errors(truth, model.predict(samples), peer(samples))


best_vs_onnx = partial(against_cnn, EACH)
best_latency_vs_onnx = partial(against_cnn, A_CALL)
