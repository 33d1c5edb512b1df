"""The speed of training a network for lines, on IAM's lines and one thread."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import torch

from hwrkit.config.files import path_of_preset
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import shuffled
from hwrkit.models.nnet.training.ctc import CtcTrainer, Share
from hwrkit.models.nnet.training.network import SHARES, training_threads
from hwrkit.system.config import read_system
from hwrkit.system.lines.model import LineModel
from hwrkit.training.lines import steps
from hwrkit.training.lines.stream import LineStream

from harness import RECIPES, Row, Workspace, median_seconds
from lines import import_kraken, kraken_network, kraken_pixels
from network import at_peak

LINES = 100  # that go round
STEPS = 10  # of ours in a run
PEER_LINES = 8  # in a run
PASSES = 3  # forward, and backward to the values and to the weights


def some_lines(workspace: Workspace) -> DataDir:
    data = workspace.data("iam", "train")
    return data.subset(shuffled(data.keys, 0)[:LINES])


def our_training(
    config: Path, data: DataDir, pool: Executor
) -> tuple[LineModel, Callable[[], int]]:
    """Make a model, and a call that takes STEPS steps on distorted lines and counts the lines.

    Each line has been analysed, as it has after the first epoch.
    """
    model = steps.initialise(read_system(config), data)
    trainer = CtcTrainer(model.scorer, {})
    stream = LineStream(model, data)
    settings = model.system.training

    def examples(share: int) -> Iterator:
        rng = np.random.default_rng(share)
        return stream.examples(share, SHARES, rng, lambda _: settings.distortion)

    for share in range(SHARES):
        [*islice(examples(share), len(data) // SHARES)]
    shares = [Share(trainer.strips(examples(share), settings.batch)) for share in range(SHARES)]

    def train() -> int:
        return sum(len(trainer.step(shares, settings.batch, 0.1, pool)[1]) for _ in range(STEPS))

    return model, train


def kraken_training(data: DataDir, alphabet: tuple[str, ...]) -> Callable[[], None]:
    """Make a call that trains its default network by Adam, a line a step as `ketos` does.

    It gets its lines ready-made, without distortions.
    """
    network = kraken_network(len(alphabet))
    network.train()
    optimiser = torch.optim.Adam(network.nn.parameters())
    examples = cycle(
        (
            kraken_pixels(image, network.input[2]).T[None, None].contiguous(),
            torch.tensor([1 + alphabet.index(symbol) for symbol in data.transcript(key)]),
        )
        for key, image in data.samples(data.keys[:PEER_LINES])
    )

    def train() -> None:
        for pixels, symbols in islice(examples, PEER_LINES):
            scores = network(pixels)[0][0, :, 0].T.log_softmax(1)
            optimiser.zero_grad()
            torch.nn.functional.ctc_loss(scores, symbols, [len(scores)], [len(symbols)]).backward()
            optimiser.step()

    return train


def training_vs_kraken(workspace: Workspace) -> Row:
    """Lines a second, for each side's default network. That says nothing of what they learn."""
    data = some_lines(workspace)
    import_kraken(workspace)
    counts = []
    with training_threads() as pool:
        model, train = our_training(path_of_preset("lines"), data, pool)
        works = [lambda: counts.append(train()), kraken_training(data, model.labels)]
        ours, theirs = np.divide([1, PEER_LINES], median_seconds(works, 5))
    ours *= np.mean(counts)
    return Row(f"{ours:.0f} lines a second", f"{theirs:.1f} lines a second", ours / theirs)


def training_vs_peak(workspace: Workspace) -> Row:
    """With egs/builtin's `latin`. The time holds the distortions and the optimiser too."""
    peak = at_peak(workspace)
    with training_threads() as pool:
        model, train = our_training(
            RECIPES / "builtin/conf/latin.yaml", some_lines(workspace), pool
        )
        seconds = median_seconds([train, peak], 5)
    products = model.scorer.network.kernel.products(model.system.training.batch)
    mine, most = np.divide([STEPS * SHARES * PASSES * products, peak()], seconds) / 1e9
    return Row(f"{mine:.1f} G/s", f"{most:.1f} G/s", mine / most)
