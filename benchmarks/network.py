"""The network of `builtin:latin` on IAM's lines, from features to log posteriors, a line a call."""

import ctypes
import platform
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from hwrkit.cli.main import run_program
from hwrkit.io.data_dir import DataDir
from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime._layer import MULTIPLIES_QUADS
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import load_model
from hwrkit.training.lines.tuning import Scored, count_errors

from harness import A_CALL, RECIPES, Row, Workspace, check, median_seconds, race
from runtimes import fastest, in_onnx_runtime

LINES = 60
PEAK_ROUNDS = 5_000_000
MAX_MOVED = {16: 0.001, 8: 0.02}

Scorer = Callable[[list[Array]], list[Array]]  # from features to log posteriors


def features(model: LineModel, data: DataDir, count: int) -> list[Array]:
    samples = data.samples(data.keys[:: len(data) // count])
    return list(model.features([sample for _, sample in samples]))


def ours(model: LineModel, lines: list[Array]) -> list[Array]:
    return [model.scorer.network.kernel.apply(rows[None, ..., None], True)[0] for rows in lines]


def network_vs_onnx(workspace: Workspace) -> Row:
    """Each side in its fastest form."""
    return race_onnx(workspace, 8 if MULTIPLIES_QUADS else 16)


def network_16_bits_vs_onnx(workspace: Workspace) -> Row:
    """Ours as it ships."""
    return race_onnx(workspace, 16)


def race_onnx(workspace: Workspace, bits: int) -> Row:
    model = load_model("builtin:latin", {"model.bits": bits})
    test = workspace.data("iam", "test")
    lines, every = features(model, test, LINES), features(model, test, len(test))
    path = workspace.folder / "latin.onnx"
    check(run_program(["export-onnx", "builtin:latin", str(path)]) == 0, "the export failed")
    examples = features(model, workspace.data("iam", "dev"), LINES)
    forms = in_onnx_runtime(path, [rows[None] for rows in examples])

    def peer(form: str, lines: list[Array]) -> list[Array]:
        return [forms[form](rows[None])[0] for rows in lines]

    def gaps(score: Scorer) -> tuple[float, float]:
        """Measure the worst posterior's error, and the mean share that goes to other symbols."""
        errors = abs(np.exp(np.vstack(score(lines))) - exact)
        return errors.max(), errors.sum(axis=1).mean() / 2

    def errors(score: Scorer) -> str:
        """Decode the whole test set, since so few lines would not tell the two apart."""
        pairs = zip(score(every), map(test.transcript, test.keys), strict=True)
        scored = [Scored(scores, text, "en") for scores, text in pairs]
        wrong = count_errors(model.decoder(), scored) / sum(len(line.text) for line in scored)
        worst, moved = gaps(score)
        return f"{wrong:.2%} wrong, {moved:.3%} of the probability moved, at worst {worst:.3f}"

    exact = np.exp(np.vstack(peer("ONNX Runtime, float", lines)))
    worst, moved = gaps(mine := partial(ours, model))
    # In 8 bits a single frame may go to another symbol, so only the mean can be bounded.
    check(moved < MAX_MOVED[bits] and (bits == 8 or worst < 0.05), "the networks disagree")
    best = fastest({form: partial(peer, form, lines) for form in forms})
    row = race(partial(mine, lines), partial(peer, best, lines), len(lines), 15, A_CALL)
    return row.with_notes(f"{bits} bits, {errors(mine)}", f"{best}, {errors(partial(peer, best))}")


def at_peak(workspace: Workspace) -> Callable[[], int]:
    """Make a call that does 16-bit multiply-adds as fast as a core can, and returns how many."""
    own_core = "-march=native" if platform.machine() == "x86_64" else "-mcpu=native"
    library = workspace.compiled("peak.c", "-O3", own_core, f"-I{RECIPES.parent}")
    library.multiply_adds.restype = ctypes.c_long
    return partial(library.multiply_adds, ctypes.c_long(PEAK_ROUNDS))


def network_vs_peak(workspace: Workspace) -> Row:
    """It counts the multiplications that the kernel does, and not those that it spares."""
    model = load_model("builtin:latin")
    lines = features(model, workspace.data("iam", "test"), LINES)
    peak = at_peak(workspace)
    counts = [sum(model.scorer.network.kernel.products(len(rows)) for rows in lines), peak()]
    print(f"{counts[0] / len(lines) / 1e6:.0f} million multiply-adds a line", file=sys.stderr)
    mine, most = np.divide(counts, median_seconds([partial(ours, model, lines), peak], 15)) / 1e9
    return Row(f"{mine:.1f} G/s", f"{most:.1f} G/s", mine / most)
