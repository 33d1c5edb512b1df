"""Repeat the incremental HMM paper's figures 2 to 5.

usage: learning_curves.py ORDERS DATA OUT_DIR CONF...

All systems share the first one's codebook. A system without blocks learns afresh from all the
blocks so far, and as in the paper for one order only. Cost is samples times iterations.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import in_blocks
from hwrkit.report.curves import plot_rejection
from hwrkit.report.figures import save_figure
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.config import read_system
from hwrkit.system.pipeline import KeyedBatch, class_finder, extract_features
from hwrkit.training.characters.schedule import iterate
from hwrkit.training.characters.steps import calibrate, initialise
from hwrkit.training.characters.updating import update

BLOCK = 1000
COLUMNS = ("samples", "dev accuracy (%)", "test accuracy (%)", "cost (millions)")


@dataclass
class Study:
    labels: dict[str, str]
    dev: list[KeyedBatch]
    test: list[KeyedBatch]

    def train(self, model: CharacterModel, batches: list[KeyedBatch]) -> tuple[CharacterModel, int]:
        rounds = 0
        while model.iteration < model.system.training.iterations:
            model = iterate(model, batches, self.dev, self.labels, self.labels)
            rounds += 1
        return model, rounds

    def curve(
        self, start: CharacterModel, blocks: list[list[KeyedBatch]]
    ) -> Iterator[tuple[CharacterModel, list[float]]]:
        model, options, seen, cost = start, start.system.model_options, [], 0
        for block in blocks:
            if seen and start.system.training.block:
                model, learned = update(model, block, self.labels), block
                rounds = options.block_iterations if options.learner == "ensemble" else 1
            else:
                learned = seen + block
                model, rounds = self.train(start, learned)
            seen, cost = seen + block, cost + rounds * size(learned)
            accuracies = (100 * self.judge(model, part)[1].mean() for part in (self.dev, self.test))
            yield model, [size(seen), *accuracies, cost / 1e6]

    def judge(
        self, model: CharacterModel, batches: list[KeyedBatch]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each sample's confidence, and whether it is right."""
        parts = [
            model.calibration.probabilities(*model.assess(features)) for _, features in batches
        ]
        truth = class_finder(model, self.labels)(key for keys, _ in batches for key in keys)
        return np.concatenate(parts).max(axis=1), np.concatenate(parts).argmax(axis=1) == truth


def size(batches: list[KeyedBatch]) -> int:
    return sum(len(keys) for keys, _ in batches)


def main(orders: int, data: Path, out: Path, confs: list[Path]) -> None:
    fit, dev, test = (DataDir.read(data / name) for name in ("fit", "dev", "test"))
    common = initialise(read_system(confs[0]), fit)

    def features(part: DataDir) -> list[KeyedBatch]:
        return list(extract_features(common.features, part))

    study = Study(fit.labels() | dev.labels() | test.labels(), features(dev), features(test))
    runs, finals = {conf.stem: [] for conf in confs}, {}
    for order in range(orders):
        print(f"order {order + 1} of {orders}", file=sys.stderr)
        blocks = [*map(features, in_blocks(fit, BLOCK, order))]
        for conf in confs:
            system = read_system(conf)
            if system.training.block or order == 0:
                start = replace(common, system=system, scorer=system.scorer(len(common.labels)))
                models, rows = zip(*study.curve(start, blocks), strict=True)
                runs[conf.stem].append(rows)
                finals[conf.stem] = study.judge(
                    calibrate(models[-1], study.dev, study.labels), study.test
                )
    means = {name: np.mean(rows, axis=0) for name, rows in runs.items()}
    lines = [
        "\t".join([name, *(f"{round(x, 2):g}" for x in row)])
        for name in means
        for row in means[name]
    ]
    write_text(out / "curves.tsv", "\n".join(["\t".join(["system", *COLUMNS]), *lines, ""]))
    save_figure(draw(means, finals), out / "curves.png")
    print(f"wrote {out / 'curves.png'} and its table", file=sys.stderr)


def draw(means: dict[str, np.ndarray], finals: dict[str, tuple]) -> Figure:
    figure = Figure(figsize=(10, 7), layout="constrained")
    *by_samples, rejection = figure.subplots(2, 2).flat
    for name, rows in means.items():
        for column, axes in enumerate(by_samples, 1):
            axes.plot(rows[:, 0], rows[:, column], "o-", markersize=3, label=name)
            axes.set(xlabel="samples learned", ylabel=COLUMNS[column])
        plot_rejection(rejection, *finals[name])
    by_samples[0].legend()
    return figure


if __name__ == "__main__":
    main(max(int(sys.argv[1]), 1), Path(sys.argv[2]), Path(sys.argv[3]), [*map(Path, sys.argv[4:])])
