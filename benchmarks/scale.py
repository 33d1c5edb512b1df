"""How cost grows with threads and samples, and what starting up costs."""

import compileall
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import hwrkit
from hwrkit.system.model_file import load_model
from hwrkit.training.characters.data import TrainingData
from hwrkit.training.characters.steps import accumulate, estimate

from harness import HWRKIT, Row, Workspace, cost_of, race


def two_threads(workspace: Workspace) -> Row:
    """An iteration of training, and images to labels."""
    model, samples = (
        load_model(workspace.trained("casia50", "hmm2d")),
        workspace.samples("casia50", "test"),
    )
    data = workspace.data("casia50", "train")
    features, labels = TrainingData(model, data).features, data.labels()

    def on(threads: int, work: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            os.environ["OMP_NUM_THREADS"] = str(threads)
            work()
            os.environ["OMP_NUM_THREADS"] = "1"

        return run

    jobs = {
        "training": (lambda: estimate(model, accumulate(model, features, labels)), len(data)),
        "decoding": (lambda: model.predict(samples), len(samples)),
    }
    rows = {name: race(on(2, work), on(1, work), items) for name, (work, items) in jobs.items()}
    print(*(f"{name}: {row}" for name, row in rows.items()), sep="\n", file=sys.stderr)
    return min(rows.values(), key=lambda row: row.ratio)


def against_imports(*words: object) -> Row:
    """With its bytecode compiled, as in an installed package."""
    compileall.compile_dir(Path(hwrkit.__file__).parent, quiet=1)
    commands = [*HWRKIT, *words], [sys.executable, "-c", "import numpy, PIL.Image"]
    sides = (partial(subprocess.check_call, each, stdout=subprocess.DEVNULL) for each in commands)
    return race(*sides, 1, 25, "a run")


def start_up(workspace: Workspace) -> Row:
    """`read` on one of IAM's lines."""
    _, line = next(workspace.data("iam", "test").samples())
    Image.fromarray(line).save(image := workspace.folder / "line.png")
    return against_imports("read", image)


def recognize_start_up(workspace: Workspace) -> Row:
    model, image = workspace.trained("casia50", "hmm2d"), workspace.folder / "character.png"
    Image.fromarray(next(workspace.data("casia50", "test").samples())[1]).save(image)
    return against_imports("recognize", model, image)


def tenfold_samples(workspace: Workspace) -> Row:
    """The worst growth among three programs, from 6,000 digits to 60,000. The ratio is memory's."""
    model, data = workspace.trained("mnist", "hmm2d"), workspace.data("mnist", "train")
    data.subset(data.keys[::10]).write(tenth := workspace.folder / "tenth")
    growths = []
    for program, output in (
        ("compute-feats", "ark:/dev/null"),
        ("acc-stats", "/dev/null"),
        ("decode", "/dev/null"),
    ):
        small, large = (cost_of(program, model, folder, output) for folder in (tenth, data.path))
        growths.append(np.divide(large, small))
    seconds, memory = np.max(growths, axis=0)
    return Row(f"{seconds:.1f} x time, {memory:.2f} x memory", "1 x", 1 / memory)
