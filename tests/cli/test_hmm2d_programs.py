import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import read_table, write_table

from helpers import CONFIGS, LETTERS, SHAPES, draw, write


@pytest.fixture
def conf():
    return write("conf/hmm2d.yaml", CONFIGS["hmm2d"])


@pytest.fixture
def model(run, toy, conf):
    run("train-2dhmm", conf, toy.train, "a.mdl")
    return "a.mdl"


def test_training_logs_a_rising_likelihood(run, toy, conf):
    log = run.attempt("train-2dhmm", conf, toy.train, "a.mdl").err
    likelihoods = [float(value) for value in re.findall(r"likelihood (\S+)", log)]
    assert len(likelihoods) == 4
    assert likelihoods[:3] == sorted(likelihoods[:3])
    assert run("model-info", "--field=gaussians", "a.mdl") == f"{3 * 9 * 2}\n"
    assert "Use train-model" in run.refuses("train-2dhmm", toy.conf, toy.train, "b.mdl")


def test_a_topology_file_with_tied_states_goes_into_the_model(run, toy, conf):
    text = run("make-topology", 2, 2).replace("<PdfClass> 3", "<PdfClass> 0")
    write("conf/topo", text)
    tied = write("conf/tied.yaml", "extends: hmm2d.yaml\nmodel: {topology: !file topo}")
    run("train-2dhmm", tied, toy.train, "a.mdl")
    write("conf/topo", text.replace("<Transition> 4 0.333333", ""))
    assert run("model-info", "--field=gaussians", "a.mdl") == f"{3 * 3 * 2}\n"
    assert run("decode", "a.mdl", toy.test) == (toy.test / "text").read_text()
    assert "cannot be reached" in run.refuses("train-2dhmm", tied, toy.train, "b.mdl")
    write("conf/topo", "")
    assert "topology is empty" in run.refuses("train-2dhmm", tied, toy.train, "b.mdl")


def test_pruning_can_be_switched_off(run, toy, model):
    samples = [sample for _, sample in DataDir.read(toy.test).samples()]
    full = hwrkit.load(model, {"model.full_search": True}).scores(samples)
    listed = hwrkit.load(model, {"model.shortlist": 1, "model.reach": None}).scores(samples)
    np.testing.assert_array_equal(listed.max(axis=1), full.max(axis=1))
    assert (listed.min(axis=1) != full.min(axis=1)).all()
    run("decode", "--set=model.full_search=true", "--scores=ark:scores", model, toy.test)
    np.testing.assert_allclose([row for _, row in read_table("ark:scores")], full, rtol=1e-6)
    assert "cannot change after" in run.refuses("decode", "--set=model.rows=2", model, toy.test)


def test_a_clear_lead_spares_the_rest_of_the_shortlist(conf):
    rng, labels = np.random.default_rng(0), [*SHAPES, *LETTERS] * 6
    images = [draw(label, rng) for label in labels]
    hwrkit.train(images, labels, conf, {"model.beam": 1e9}).save("a.mdl")
    whole, hasty, careful = (
        hwrkit.load("a.mdl", {"model.lead": lead}).scores(images) for lead in (None, 0, 1e9)
    )
    np.testing.assert_array_equal(careful, whole)
    assert ((hasty == whole).sum(axis=1) == 4).all()


def test_stored_alignments_give_the_same_statistics_and_are_checked(run, toy, model):
    run("align", model, toy.test, "ark,t:ali")
    run("acc-stats", "--alignments=ark:ali", model, toy.test, "stored")
    run("acc-stats", model, toy.test, "found")
    assert Path("stored").read_bytes() == Path("found").read_bytes()
    assert "same data" in run.refuses("acc-stats", "--alignments=ark:ali", model, toy.train, "x")
    write("ali", Path("ali").read_text().replace(" 8 ", " 9 "))
    assert "states below 9" in run.refuses(
        "acc-stats", "--alignments=ark:ali", model, toy.test, "x"
    )
    assert "no alignments" in run.refuses("align", toy.model, toy.test, "ark:x")


def test_nan_in_features_is_named_and_one_column_is_enough(run, model):
    with write_table("ark:narrow") as table:
        table.write("narrow", np.zeros((6, 12), "f4"))
    assert run("decode", model, "ark:narrow").startswith("narrow ")
    features = np.zeros((36, 12), "f4")
    features[5, 2] = np.nan
    with write_table("ark:feats") as table:
        table.write("bad", features)
    assert "key bad: row 5, column 2 of the features is nan" in run.refuses(
        "decode", model, "ark:feats"
    )


def test_the_picture_shows_each_state_in_its_own_colour(run, toy, model):
    run("draw-alignments", model, model, toy.test, "states.png")
    colours = {
        colour for count, colour in Image.open("states.png").getcolors(1 << 20) if count > 200
    }
    assert len({colour for colour in colours if len(set(colour[:3])) > 1}) >= 9
