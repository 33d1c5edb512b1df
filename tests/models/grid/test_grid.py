import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.feats.ink.grid_exits import GridExits
from hwrkit.io.samples import Ink

from helpers import INK_CONFIGS, drawn_records, write


def test_exits_agree_with_tiny_steps():
    strokes = np.random.default_rng(0).random((2, 6, 2))
    strokes = (strokes - strokes.min(axis=(0, 1))) / np.ptp(strokes, axis=(0, 1))
    expected = np.zeros((4, 7, 4))
    for stroke in strokes:
        path = np.interp(np.linspace(0, 5, 200_001), range(6), stroke @ [1, 1j])
        cells = np.minimum(np.column_stack([4 * path.imag, 7 * path.real]).astype(int), [3, 6])
        for step in np.flatnonzero(np.diff(cells, axis=0).any(axis=1)):
            way = [[0, -1], [0, 1], [-1, 0], [1, 0]].index((cells[step + 1] - cells[step]).tolist())
            expected[(*cells[step], way)] += 1
    np.testing.assert_array_equal(
        GridExits(4, 7).extract([Ink(strokes)]).rows, expected.reshape(-1, 4)
    )


def test_a_score_is_the_product_of_exits_that_are_uniform_until_trained():
    right, down = [[(0, 0), (9, 0), (9, 9)]], [[(0, 0), (0, 9), (9, 9)]]
    settings = {"features.rows": 2, "features.columns": 2, "training.held_out": 0}
    model = hwrkit.train(
        [right, right, down], ["r", "r", "d"], write("c.yaml", INK_CONFIGS["grid"]), settings
    )
    assert np.exp(model.scores([right])[0]) == pytest.approx([0.5 / 3 * 0.25, (2.5 / 4) ** 2])


def test_five_examples_are_enough_and_the_arrows_are_drawn(run):
    _, samples, labels, _ = zip(*drawn_records(45, 0, as_ink=True), strict=True)
    model = hwrkit.train(samples[:15], labels[:15], write("c.yaml", INK_CONFIGS["grid"]))
    assert model.predict(samples[15:]) == list(labels[15:])
    model.save("a.mdl")
    run("draw-arrows", "a.mdl", "a.png")
    assert (np.asarray(Image.open("a.png").convert("L")) < 30).mean() > 0.01
