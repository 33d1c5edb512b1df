"""The scanning n-tuple on UNIPEN's digits, from raw strokes to labels."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np

from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array, starts_of
from hwrkit.system.model_file import load_model

from harness import Row, Workspace, check, debian_packages, error_percent, race

BOX = 300


def in_box(ink: Ink) -> Array:
    """Rows of stroke, x and y. Zinnia does not find the ink itself, so that is done for it."""
    points = ink.points[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    placed = (points - (low + high) / 2) * 0.9 * BOX / max(*(high - low), 1) + BOX / 2
    return np.column_stack([ink.points[:, 2].cumsum() - 1, placed]).round().astype(np.intc)


def s_expression(label: str, rows: Array) -> str:
    strokes = (rows[rows[:, 0] == stroke, 1:] for stroke in range(rows[-1, 0] + 1))
    text = "".join(f"({''.join(f'({x} {y})' for x, y in stroke)})" for stroke in strokes)
    return f"(character (value {label})(width {BOX})(height {BOX})(strokes {text}))\n"


class Zinnia:
    def __init__(self, workspace: Workspace) -> None:
        debian_packages("zinnia-utils", "libzinnia-dev")
        samples, model, library = (
            workspace.folder / f"zinnia.{end}" for end in ("s", "model", "so")
        )
        boxed = map(in_box, workspace.samples("unipen", "train"))
        samples.write_text("".join(map(s_expression, workspace.labels("unipen", "train"), boxed)))
        subprocess.run(["zinnia_learn", samples, model], check=True, capture_output=True)
        source = Path(__file__).with_name("zinnia_peer.c")
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", source, "-lzinnia", "-o", library], check=True
        )
        self.library = ctypes.CDLL(str(library.absolute()))
        self.library.open_model.restype = ctypes.c_void_p
        self.recognizer = ctypes.c_void_p(self.library.open_model(bytes(model)))
        check(self.recognizer, "zinnia's model did not open")

    def predict(self, points: Array, starts: Array) -> Array:
        labels = np.empty(len(starts) - 1, np.intc)
        self.library.classify(
            self.recognizer,
            BOX,
            points.ctypes,
            starts.ctypes,
            ctypes.c_long(len(labels)),
            labels.ctypes,
        )
        return labels


def raw_strokes(workspace: Workspace) -> list[list[Array]]:
    return [
        [np.array(stroke) for stroke in ink.strokes] for ink in workspace.samples("unipen", "test")
    ]


def snt_vs_zinnia(workspace: Workspace) -> Row:
    model, peer = load_model(workspace.trained("unipen", "snt_dynamic")), Zinnia(workspace)
    strokes, boxed = raw_strokes(workspace), [*map(in_box, workspace.samples("unipen", "test"))]
    packed = np.concatenate(boxed), starts_of([*map(len, boxed)])
    truth, ours = workspace.labels("unipen", "test"), model.predict(strokes)
    theirs = peer.predict(*packed).astype(str).tolist()
    check(error_percent(truth, ours) < error_percent(truth, theirs), "zinnia is more accurate")
    row = race(lambda: model.predict(strokes), lambda: peer.predict(*packed), len(strokes))
    return row.with_errors(truth, ours, theirs)


def compressed_vs_plain(workspace: Workspace) -> Row:
    small, plain = (
        load_model(workspace.trained("unipen", name)) for name in ("snt_paper_m6", "snt_paper")
    )
    strokes = raw_strokes(workspace)
    row = race(lambda: small.predict(strokes), lambda: plain.predict(strokes), len(strokes))
    return row.with_errors(
        workspace.labels("unipen", "test"), small.predict(strokes), plain.predict(strokes)
    )
