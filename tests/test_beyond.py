"""Discriminative training, fusion and the search for templates."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import hwrkit
from hwrkit import schedule
from hwrkit.io.config import read_system
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.model import Model
from hwrkit.search.fusion import fit_weights

from helpers import CONFIGS, drawn_records, write

_, IMAGES, LABELS, _ = zip(*drawn_records(60, 3), strict=True)
TRUTH = np.arange(60), np.arange(60) % 3


def margin(model):
    scores = model.scores(IMAGES)
    right, scores[TRUTH] = scores[TRUTH], -np.inf
    return (right - scores.max(axis=1)).mean()


@pytest.mark.parametrize("family", ["hmm2d", "ntuple", "ntuple_compressed"])
def test_discriminative_training_widens_the_margin(family):
    conf, settings = write("c.yaml", CONFIGS[family]), {"epochs": 3, "scale": 0.005}
    plain, tuned = (
        hwrkit.train(IMAGES, LABELS, conf, s) for s in ({}, {"training.discriminate": settings})
    )
    assert margin(tuned) > 1.03 * margin(plain)
    if "compressed" in family:
        assert tuned.file_bytes() == pytest.approx(plain.file_bytes(), abs=200)
    if family == "hmm2d":
        assert tuned.updated(IMAGES, LABELS).predict(IMAGES) == list(LABELS)
    else:
        with pytest.raises(hwrkit.HwrkitError, match=r"discriminatively|compressed"):
            tuned.updated(IMAGES, LABELS)


def test_a_family_without_it_says_so():
    with pytest.raises(hwrkit.HwrkitError, match="fcm has no discriminative"):
        read_system(write("c.yaml", CONFIGS["fcm"]), ["training.discriminate.epochs=1"])


def test_the_better_member_gets_the_larger_weight():
    rng = np.random.default_rng(0)
    classes = rng.integers(4, size=5000)
    logits = rng.normal(size=(2, 5000, 4)) + np.multiply.outer([2, 0], np.eye(4)[classes])
    good, useless = fit_weights(
        logits - np.logaddexp.reduce(logits, axis=2, keepdims=True), classes
    )
    assert good > 1.5
    assert useless < 0.1


def test_a_fusion_is_one_file_and_its_cascade_spares_the_slow_member(run, toy, monkeypatch):
    write("slow.yaml", CONFIGS["hmm2d"])
    run(
        "train-model",
        write("c.yaml", CONFIGS["fcm"] + "fusion: {members: [{extends: slow.yaml}]}"),
        toy.train,
        "a.mdl",
    )
    run("train-model", "slow.yaml", toy.train, "slow.mdl")
    fused, members = hwrkit.load("a.mdl"), [hwrkit.load(path) for path in (toy.model, "slow.mdl")]
    opinions = [m.calibration.log_posteriors(m.scores(IMAGES)).clip(-25) for m in members]
    np.testing.assert_allclose(
        fused.scores(IMAGES), np.tensordot(fused.fusion.weights, opinions, 1)
    )
    run("compute-feats", "a.mdl", toy.test, "ark:feats")
    assert "its own features" in run.refuses("decode", "a.mdl", "ark:feats")
    asked, features = [], Model.features
    monkeypatch.setattr(
        Model,
        "features",
        lambda self, samples: asked.append(len(samples)) or features(self, samples),
    )
    assert hwrkit.load("a.mdl", {"fusion.cascade": 0.6}).predict([*IMAGES, np.zeros((28, 28))])[
        :60
    ] == list(LABELS)
    assert asked == [61, 1]


@pytest.mark.parametrize("steps", [2, 4, 5])
def test_a_killed_fusion_resumes_and_gives_the_same_model(run, toy, monkeypatch, steps):
    write("slow.yaml", CONFIGS["hmm2d"])
    conf = write("c.yaml", CONFIGS["fcm"] + "fusion: {members: [{extends: slow.yaml}]}")
    run("train-model", conf, toy.train, "calm.mdl")
    done, estimate = [], schedule.estimate

    def stopping(*arguments):
        done.append(None)
        if len(done) == steps + 1:
            raise hwrkit.HwrkitError("stopped")
        return estimate(*arguments)

    monkeypatch.setattr(schedule, "estimate", stopping)
    assert run.attempt("train-model", conf, toy.train, "a.mdl").code == 1
    run("train-model", conf, toy.train, "a.mdl")
    assert Path("a.mdl").read_bytes() == Path("calm.mdl").read_bytes()
    assert len(done) == 8  # six steps, the one that was stopped, and the first member's refit again
    assert not list(Path().glob("*.checkpoint"))


def test_the_template_search_finds_a_better_one(run, toy):
    conf = write(
        "c.yaml", CONFIGS["fcm"].replace("zigzag, depth: 10", '"x . . .\\n. . . .\\n. . . O"')
    )
    create_data_dir(drawn_records(60, 9), "dev")
    found = yaml.safe_load(run("search-template", "--tries=12", conf, toy.train, "dev"))["template"]
    losses = []
    for overrides in ([], [f"--set=model.template={found!r}".replace("'", '"')]):
        run("train-model", "--dev=dev", *overrides, conf, toy.train, "a.mdl")
        losses.append(hwrkit.load("a.mdl").calibration.dev_loss)
    assert losses[1] < losses[0]
    assert len(DataDir.read("dev")) == hwrkit.load("a.mdl").calibration.dev_samples
