"""Repeat the n-tuple paper's table 1 and its figures 2 to 4, by its own rule, on dev.

usage: compression_study.py CONF DATA OUT_DIR
"""

import sys
import timeit
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.models.ntuple.compression import Compression
from hwrkit.report.figures import save_figure
from hwrkit.runners.progress import progress
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.config import read_system
from hwrkit.training.characters.schedule import train
from hwrkit.training.characters.shrinking import compress_model

MIXTURES = (2, 4, 6, 8, 16, 32)
THRESHOLDS = {"without": None, "with": 4e-5}
MEASURES = ("accuracy (%)", "relative entropy (bits)", "size (kB)", "time, relative to plain")


def measure(model: CharacterModel, dev: DataDir) -> tuple[float, float]:
    """Accuracy, and the seconds from strokes to labels."""
    samples, truth = [sample for _, sample in dev.samples()], dev.labels().values()
    right = sum(a == b for a, b in zip(model.predict(samples), truth, strict=True))
    return 100 * right / len(dev), min(
        timeit.repeat(lambda: model.predict(samples), number=1, repeat=3)
    )


def main(conf: str, data: Path, out: Path) -> None:
    fit, dev = DataDir.read(data / "fit"), DataDir.read(data / "dev")
    dynamic, static = map(list, read_system(conf).model_options.spacings)
    features = {
        "static": ["features.streams=static", f"model.spacings={[static]}"],
        "dynamic": ["features.streams=dynamic", f"model.spacings={[dynamic]}"],
        "combined": [],
    }
    rows = defaultdict(dict)
    for name, settings in features.items():
        *_, plain = train(read_system(conf, settings), fit, dev)
        accuracy, plain_time = measure(plain, dev)
        rows[name, "plain"][0] = accuracy, 0, plain.scorer.describe()["memory_bytes"] / 1000, 1
        for kind, threshold in THRESHOLDS.items():
            for mixtures in progress(MIXTURES, name):
                small, shrunk = compress_model(plain, Compression(mixtures, threshold))
                accuracy, time = measure(small, dev)
                rows[name, kind][mixtures] = (
                    accuracy,
                    shrunk.relative_entropy,
                    shrunk.nbytes / 1000,
                    time / plain_time,
                )
    lines = ["\t".join(["features", "discrepancies", "mixtures", *MEASURES])]
    for names, row in rows.items():
        lines += ["\t".join([*names, str(m), *(f"{x:.2f}" for x in row[m])]) for m in row]
    write_text(out / "compression.tsv", "\n".join([*lines, ""]))
    save_figure(draw(rows, [*features]), out / "compression.png")
    print(f"wrote {out / 'compression.png'} and its table", file=sys.stderr)


def draw(rows: dict, names: list[str]) -> Figure:
    figure = Figure(figsize=(10, 7), layout="constrained")
    for index, axes in enumerate(figure.subplots(2, 2).flat):
        for colour, name in enumerate(names):
            for kind, style in zip(THRESHOLDS, ("o--", "s-"), strict=True):
                values = [row[index] for row in rows[name, kind].values()]
                axes.plot(
                    MIXTURES, values, f"C{colour}{style}", label=f"{name}, {kind} discrepancies"
                )
            if index == 0:
                axes.axhline(rows[name, "plain"][0][0], color=f"C{colour}", linestyle=":")
        axes.set_xscale("log", base=2)
        axes.set_xticks(MIXTURES, map(str, MIXTURES))
        axes.set(xlabel="mixtures", ylabel=MEASURES[index])
    figure.axes[0].set_title("dotted: not compressed", fontsize="small")
    figure.axes[1].legend(fontsize="small")
    return figure


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
