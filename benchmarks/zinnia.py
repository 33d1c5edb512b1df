"""Zinnia's C library as a peer. Its points are ready in memory before the clock starts."""

import ctypes
import subprocess
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array, starts_of

from harness import Side, Workspace, check, debian_packages

BOX = 300


def in_box(ink: Ink) -> Array:
    """Rows of stroke, x and y. Zinnia does not find the ink itself, so that is done for it."""
    points = ink.points[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    placed = (points - (low + high) / 2) * 0.9 * BOX / max(*(high - low), 1) + BOX / 2
    return np.column_stack([ink.points[:, 2].cumsum() - 1, placed]).round().astype(np.intc)


def s_expression(label: int, rows: Array) -> str:
    strokes = (rows[rows[:, 0] == stroke, 1:] for stroke in range(rows[-1, 0] + 1))
    text = "".join(f"({''.join(f'({x} {y})' for x, y in stroke)})" for stroke in strokes)
    return f"(character (value {label})(width {BOX})(height {BOX})(strokes {text}))\n"


class Zinnia:
    """It is trained on `data` once, and kept in the workspace under `name`."""

    def __init__(self, workspace: Workspace, name: str, data: DataDir) -> None:
        debian_packages("zinnia-utils", "libzinnia-dev")
        self._labels, classes = np.unique([*data.labels().values()], return_inverse=True)
        text, model = (workspace.folder / f"zinnia-{name}.{end}" for end in ("s", "model"))
        if not model.exists():
            boxed = (in_box(ink) for _, ink in data.samples())
            text.write_text("".join(map(s_expression, classes, boxed)))
            subprocess.run(["zinnia_learn", text, model], check=True, capture_output=True)
        self._library = workspace.compiled("zinnia.c", "-O2", "-lzinnia")
        self._library.open_model.restype = ctypes.c_void_p
        self._recognizer = ctypes.c_void_p(self._library.open_model(bytes(model)))
        check(self._recognizer, "zinnia's model did not open")

    def call_for(self, inks: Sequence[Ink], count: int = 1) -> Callable[[], object]:
        """One call of the library, which leaves (samples, count) classes in its `result`."""
        boxed = [*map(in_box, inks)]
        arrays = np.concatenate(boxed), starts_of([*map(len, boxed)])
        result = np.empty((len(inks), count), np.intc)
        points, starts, labels = (a.ctypes.data_as(ctypes.c_void_p) for a in (*arrays, result))
        sizes = ctypes.c_long(len(inks)), count
        call = partial(
            self._library.classify, self._recognizer, BOX, points, starts, *sizes, labels
        )
        call.result = result
        return call

    def guesses(self, inks: Sequence[Ink], count: int = 1) -> Array:
        (call := self.call_for(inks, count))()
        return self._labels[call.result]


def raw_strokes(inks: Sequence[Ink]) -> list[list[Array]]:
    """What hwrkit gets: the strokes as a caller has them."""
    return [[np.array(stroke) for stroke in ink.strokes] for ink in inks]


def on_raw_strokes(predict: Callable[[list], object]) -> Side:
    return lambda inks: partial(predict, raw_strokes(inks))
