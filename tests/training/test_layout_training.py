"""The layout network: its kernels beside PyTorch's, and its training on a user's pages."""

import re
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir
from hwrkit.models.nnet import page_scorer
from hwrkit.models.nnet.page_scorer import as_maps, as_outputs, through_levels
from hwrkit.training.layout.labels import labels_of

from helpers import write
from toy_boxes import stored
from toy_pages import TEXTS, page

torch = pytest.importorskip("torch")


@pytest.fixture
def network():
    return hwrkit.load("builtin:layout").trained.scorer


@pytest.fixture
def pages():
    for number in range(4):
        stored(f"pages/{number}", TEXTS[number : number + 4], "page" if number else "alto")


def test_the_kernels_agree_with_pytorch(network):
    darkness = page_scorer.darkness(page()[64:192, 64:256])[..., None]
    shapes = network.network.shapes

    def apply(number, values):
        shape = shapes[number]
        weights, bias = map(torch.tensor, network.network.folded(number))
        image = values.permute(2, 1, 0)[None]
        sums = torch.conv2d(image, weights.float(), bias.float(), shape.stride, shape.padding)
        units = sums.relu()[0].permute(2, 1, 0)
        return values + units if shape.is_residual else units

    units = through_levels(shapes, torch.tensor(darkness), apply).numpy()
    output = network.arrays()["output"]
    expected = units @ output[:, :-1].T + output[:, -1]
    np.testing.assert_allclose(network.outputs(darkness), expected, atol=0.15, rtol=0.02)


def test_tiles_give_the_lines_of_the_whole(network, monkeypatch):
    image = page()[:320]
    whole = network.maps(image).fine[page_scorer.MIDDLE] > 0
    monkeypatch.setattr(page_scorer, "TILE", 640)
    assert (whole != (network.maps(image).fine[page_scorer.MIDDLE] > 0)).sum() < 0.02 * whole.sum()


def test_maps_and_outputs_are_the_same_numbers():
    outputs = np.random.default_rng(0).random((3, 2, page_scorer.OUTPUTS))
    maps = as_maps(outputs)
    np.testing.assert_array_equal(as_outputs(maps), outputs)


def test_true_lines_move_to_the_middle_of_their_ink(run, pages):
    run("prepare-data", "--kind=layout", "pages", "data")
    data = DataDir.read("data")
    ((key, image), *_) = data.samples()
    scale = image.shape[1] / 640
    middles = [track.points[:, 1].mean() / scale for track in labels_of(data, key).tracks]
    np.testing.assert_allclose(middles, 91 + 56 * np.arange(4), atol=3)


def test_fine_tuning_reports_its_line_f_and_serves_read(run, pages):
    options = ["--preset=layout", "--from=builtin:layout", "--set=training.batch=256"]
    out = run("train", *options, "--set=training.iterations=5", "pages", "my.mdl")
    assert re.fullmatch(r"Expect a line F of 100.0, by 4 lines on 1 held-out page.\n", out)
    assert not [*Path().glob("*.checkpoint")]
    assert len(run("read", "--segmenter=my.mdl", "pages/0.png").splitlines()) == 4
    assert len(hwrkit.load("my.mdl").segment("pages/0.png").lines) == 4


def test_each_kind_of_model_is_refused_in_the_others_place(run, pages):
    assert "builtin:layout" in run.refuses("read", "--model=builtin:layout", "pages/0.png")
    assert "builtin:latin" in run.refuses("read", "--segmenter=builtin:latin", "pages/0.png")
    run.refuses("recognize", "builtin:layout", "pages/0.png")
    run.refuses("train", "--preset=layout", "--from=builtin:latin", "pages", "my.mdl")
    write("bare/a.png", Path("pages/0.png").read_bytes())
    assert "no ALTO or PAGE" in run.refuses("train", "--preset=layout", "bare", "my.mdl")
