"""How cost grows with threads, samples and classes, and what starting up costs."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from hwrkit.kernels.arrays import gather_runs, starts_of
from hwrkit.models.gmm._gaussians import Gaussians
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.model_file import load_model, save_model
from hwrkit.training.data import TrainingData
from hwrkit.training.steps import accumulate, estimate

from harness import Row, Workspace, race

HWRKIT = [sys.executable, "-P", "-m", "hwrkit"]
FULL_CHINESE = 3755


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


def start_up(workspace: Workspace) -> Row:
    """recognize on one image, against importing NumPy and Pillow."""
    model, image = workspace.trained("mnist", "hmm2d"), workspace.folder / "digit.png"
    Image.fromarray(workspace.samples("mnist", "test")[0]).save(image)
    commands = (
        [*HWRKIT, "recognize", model, image],
        [sys.executable, "-c", "import numpy, PIL.Image"],
    )
    return race(
        *(lambda c=c: subprocess.run(c, check=True, stdout=subprocess.DEVNULL) for c in commands),
        1,
        15,
    )


def cost_of(*words: object) -> tuple[float, float]:
    """A program's seconds and peak megabytes. A small parent keeps this process's memory out."""
    parent = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", parent, *HWRKIT, *map(str, words)])
    return time.perf_counter() - start, int(kilobytes) / 1000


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


def perturbed(model: CharacterModel, classes: int, path: Path) -> None:
    """A model whose classes are noisy copies of the real ones. It is good for timing only."""
    rng, old, arrays = np.random.default_rng(0), model.scorer, dict(model.scorer.arrays())
    origins, pdfs, real = (
        np.arange(classes) % old.classes,
        old.parameters.topology.pdfs,
        Gaussians.of(old.parameters.mixtures),
    )
    sizes, parts = np.diff(real.starts).reshape(-1, pdfs), []
    for origin in origins:
        rows = gather_runs(real.starts[origin * pdfs : (origin + 1) * pdfs], sizes[origin])
        means = real.means[rows] + 0.2 * rng.standard_normal(real.means[rows].shape, np.float32)
        parts.append(
            Gaussians(
                starts_of(sizes[origin]), real.occupancies[rows], means, real.variances[rows]
            ).arrays()
        )
    arrays |= {
        name: np.concatenate([part[name] for part in parts])
        for name in ("occupancies", "coefficients")
    }
    arrays |= {name: arrays[name][origins] for name in ("transitions", "outline_sums")}
    noise = rng.normal(1, 0.05, (len(arrays["discriminants"]), classes)).astype(np.float32)
    arrays |= {
        "starts": starts_of(sizes[origins].ravel()),
        "discriminants": arrays["discriminants"][:, origins] * noise,
    }
    copies = replace(
        model,
        labels=tuple(f"{index:04}" for index in range(classes)),
        scorer=model.system.scorer(classes, arrays),
        outliers=replace(model.outliers, moments=model.outliers.moments[origins]),
        calibration=replace(model.calibration, thresholds=()),
    )
    save_model(copies, path)


def classes_3755_vs_50(workspace: Workspace) -> Row:
    model, path = load_model(workspace.trained("casia50", "hmm2d")), workspace.folder / "3755.mdl"
    perturbed(model, FULL_CHINESE, path)
    large, samples = (
        load_model(path),
        [
            *np.random.default_rng(0).permutation(
                np.array(workspace.samples("casia50", "test"), object)
            )[:2000]
        ],
    )
    path.unlink()
    return race(lambda: large.predict(samples), lambda: model.predict(samples), len(samples), 3)
