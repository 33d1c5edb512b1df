"""The network of `builtin:latin` on IAM's lines, from features to log posteriors, a line a call."""

import ctypes
import platform
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from hwrkit.cli.main import run_program
from hwrkit.kernels.arrays import Array
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import load_model
from hwrkit.training.lines.tuning import Scored, count_errors

from harness import A_CALL, RECIPES, Row, Workspace, check, median_seconds, race
from runtimes import fastest, in_onnx_runtime

LINES = 60
PEAK_ROUNDS = 5_000_000


def model_and_lines(
    workspace: Workspace, name: str, count: int = LINES
) -> tuple[LineModel, list[Array]]:
    model, data = load_model("builtin:latin"), workspace.data("iam", name)
    samples = data.samples(data.keys[:: len(data) // count])
    return model, list(model.features([sample for _, sample in samples]))


def ours(model: LineModel, lines: list[Array]) -> list[Array]:
    return [model.scorer.network.kernel.apply(rows[None, ..., None], True)[0] for rows in lines]


def network_vs_onnx(workspace: Workspace) -> Row:
    model, lines = model_and_lines(workspace, "test")
    path = workspace.folder / "latin.onnx"
    check(run_program(["export-onnx", "builtin:latin", str(path)]) == 0, "the export failed")
    forms = in_onnx_runtime(path, [rows[None] for rows in model_and_lines(workspace, "dev")[1]])

    def peer(form: str) -> list[Array]:
        return [forms[form](rows[None])[0] for rows in lines]

    def worst_gap(log_posteriors: list[Array]) -> float:
        return abs(np.exp(np.vstack(log_posteriors)) - exact).max()

    def error(score: Callable[[Array], Array]) -> str:
        """Decode the whole test set, since so few lines would not tell the two apart."""
        data = workspace.data("iam", "test")
        _, every = model_and_lines(workspace, "test", len(data))
        texts = map(data.transcript, data.keys)
        scored = [Scored(score(rows), text, "en") for rows, text in zip(every, texts, strict=True)]
        symbols = sum(len(line.text) for line in scored)
        return f"{count_errors(model.decoder(), scored) / symbols:.2%} wrong"

    exact = np.exp(np.vstack(peer("ONNX Runtime, float")))
    check((gap := worst_gap(ours(model, lines))) < 0.05, "the networks disagree")
    best = fastest({form: partial(peer, form) for form in forms})
    row = race(partial(ours, model, lines), partial(peer, best), len(lines), 15, A_CALL)
    errors = error(lambda rows: ours(model, [rows])[0]), error(lambda r: forms[best](r[None])[0])
    return row.with_notes(
        f"{errors[0]}, a posterior off by {gap:.3f}",
        f"{best}, {errors[1]}, off by {worst_gap(peer(best)):.3f}",
    )


def at_peak(workspace: Workspace) -> Callable[[], int]:
    """Make a call that does 16-bit multiply-adds as fast as a core can, and returns how many."""
    own_core = "-march=native" if platform.machine() == "x86_64" else "-mcpu=native"
    library = workspace.compiled("peak.c", "-O3", own_core, f"-I{RECIPES.parent}")
    library.multiply_adds.restype = ctypes.c_long
    return partial(library.multiply_adds, ctypes.c_long(PEAK_ROUNDS))


def network_vs_peak(workspace: Workspace) -> Row:
    """It counts the multiplications that the kernel does, and not those that it spares."""
    model, lines = model_and_lines(workspace, "test")
    peak = at_peak(workspace)
    counts = [sum(model.scorer.network.kernel.products(len(rows)) for rows in lines), peak()]
    print(f"{counts[0] / len(lines) / 1e6:.0f} million multiply-adds a line", file=sys.stderr)
    mine, most = np.divide(counts, median_seconds([partial(ours, model, lines), peak], 15)) / 1e9
    return Row(f"{mine:.1f} G/s", f"{most:.1f} G/s", mine / most)
