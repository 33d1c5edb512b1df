"""Confidence and rejection on real digits, in every family."""

import numpy as np
import pytest

import hwrkit
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.io.data_dir import create_data_dir
from hwrkit.system.config import read_system
from hwrkit.training.characters.schedule import train

from helpers import ROOT, image_bytes, write

SYSTEMS = {
    "mini_mnist/conf/fcm.yaml": [],
    "mini_mnist/conf/hmm2d.yaml": [],
    "nist19/conf/batch.yaml": ["training.iterations=6"],
    "unipen/conf/snt.yaml": ["features.streams=static", "model.spacings=[[4, 8, 12]]"],
}


@pytest.fixture(scope="module")
def digits(corpus, tmp_path_factory):
    records = list(
        read_corpus(Source(corpus("mnist") / "t10k-images-idx3-ubyte.gz"), ReadOptions())
    )
    folder = tmp_path_factory.mktemp("digits")
    return (
        create_data_dir(records[::2], folder / "a"),
        create_data_dir(records[1::4], folder / "b"),
        records[3::4],
    )


@pytest.mark.parametrize("conf", SYSTEMS)
def test_junk_gets_no_confidence_and_rejection_keeps_its_promise(digits, conf):
    data, dev, test = digits
    *_, model = train(read_system(ROOT / "egs" / conf, SYSTEMS[conf]), data, dev)
    dash = np.zeros((28, 28))
    dash[13:15, 4:24] = 1
    assert model.probabilities([np.zeros((28, 28)), dash, [[(0, 0), (9, 0)]]]).max() < 0.2
    scribbles = np.random.default_rng(0).random((50, 1, 25, 2))
    assert (model.probabilities(scribbles).max(axis=1) < 0.5).mean() > 0.9
    guesses = model.nbest([record.sample for record in test], 1, reject=True)
    accepted = [
        (g.label == r.label, g.confidence)
        for [g], r in zip(guesses, test, strict=True)
        if g.label != "<reject>"
    ]
    right, confidence = np.mean(accepted, axis=0)
    assert len(accepted) > 0.7 * len(test)
    assert right > 0.985
    assert confidence == pytest.approx(right, abs=0.015)


def test_the_programs_reject(run, toy):
    blank = write("blank.png", image_bytes(np.zeros((28, 28), np.uint8)))
    assert run("recognize", "--reject", toy.model, blank).startswith("blank.png\t<reject>\t0.0")
    run("calibrate-model", "--reject-error=0.02", toy.model, toy.test, "a.mdl")
    assert hwrkit.load("a.mdl").trained.calibration.reject_error == 0.02
    assert run("decode", "--reject", "a.mdl", toy.test) == (toy.test / "text").read_text()
    run("train-model", "--set=training.held_out=0", toy.conf, toy.test, "b.mdl")
    assert "b.mdl: the model had no dev data" in run.refuses(
        "decode", "--reject", "b.mdl", toy.test
    )
