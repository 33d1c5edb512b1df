"""All 3,755 Chinese characters, from raw strokes."""

from functools import partial

import numpy as np

import hwrkit
from hwrkit.io.data_dir import DataDir
from hwrkit.kernels.arrays import Array

from harness import A_CALL, EACH, RECIPES, Row, Workspace, both_ways, calling, cost_of
from zinnia import Zinnia, on_raw_strokes, raw_strokes

CANDIDATES = 10
ZINNIA_WRITERS = 3  # its training takes the classes times the samples
SCORED_SAMPLES, TIMED_SAMPLES = 5000, 500


def of_first_writers(data: DataDir, count: int) -> DataDir:
    chosen = sorted(set(data.writers.values()))[:count]
    return data.subset(key for key, writer in data.writers.items() if writer in chosen)


def spread_out(data: DataDir, count: int) -> tuple[list, Array]:
    """About so many samples, of all the writers, and their labels."""
    keys, labels = data.keys[:: max(len(data) // count, 1)], data.labels()
    return [ink for _, ink in data.samples(keys)], np.array([labels[key] for key in keys])


def trained_zinnia(workspace: Workspace) -> Zinnia:
    data = of_first_writers(workspace.data("olhwdb", "train"), ZINNIA_WRITERS)
    return Zinnia(workspace, "olhwdb", data)


def chinese_vs_zinnia(workspace: Workspace) -> Row:
    model, peer = hwrkit.load(workspace.trained("olhwdb", "quick")), trained_zinnia(workspace)
    inks, truth = spread_out(workspace.data("olhwdb", "test"), SCORED_SAMPLES)
    ours = [[label for label, _ in best] for best in model.nbest(raw_strokes(inks), CANDIDATES)]
    is_wrong = np.not_equal(ours, truth[:, None])
    notes = (
        f"{is_wrong[:, 0].mean():.2%} wrong, {is_wrong.all(axis=1).mean():.2%} not among ten",
        f"no error, since it learned from only {ZINNIA_WRITERS} writers",
    )
    sides = (
        on_raw_strokes(partial(model.nbest, count=CANDIDATES)),
        partial(peer.call_for, count=CANDIDATES),
    )
    return both_ways(*sides, inks[:: SCORED_SAMPLES // TIMED_SAMPLES], A_CALL, 3).with_notes(*notes)


def classes_3755_vs_50(workspace: Workspace) -> Row:
    """The recipe's `hmm2d`, against the same system for fifty of the classes."""
    large, data = workspace.trained("olhwdb", "hmm2d"), workspace.data("olhwdb", "train")
    labels, folder = data.labels(), workspace.folder / "olhwdb/fifty"
    chosen = set(sorted(set(labels.values()))[::76])
    data.subset(key for key in labels if labels[key] in chosen).write(folder / "data")
    conf = RECIPES / "olhwdb/conf/hmm2d.yaml"
    workspace.run(RECIPES / "steps/train.sh", conf, folder / "data", folder)
    test = workspace.data("olhwdb", "test")
    keys = [key for key, label in test.labels().items() if label in chosen]
    strokes = raw_strokes([ink for _, ink in test.samples(keys)])
    sides = (calling(hwrkit.load(path).predict) for path in (large, folder / "final.mdl"))
    return both_ways(*sides, strokes, EACH)


def chinese_tenfold(workspace: Workspace) -> Row:
    """The peak memory of training `quick` in one process, on all the writers and on a tenth."""
    data, tenth = workspace.data("olhwdb", "train"), workspace.folder / "olhwdb/tenth"
    of_first_writers(data, len(set(data.writers.values())) // 10).write(tenth)
    command = "train-model", RECIPES / "olhwdb/conf/quick.yaml", "--set=training.held_out=0"
    costs = [cost_of(*command, each, workspace.folder / "a.mdl") for each in (data.path, tenth)]
    return Row(
        *(f"{s:.0f} s, {megabytes:.0f} MB" for s, megabytes in costs), costs[1][1] / costs[0][1]
    )
