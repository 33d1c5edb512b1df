"""Discriminative training, fusion and the search for templates."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import hwrkit
from hwrkit.confidence.contenders import Contenders
from hwrkit.feats import zoning
from hwrkit.feats.cleaning import shared_samples
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.search.fusion import Fusion, fit_weights
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.config import read_system
from hwrkit.system.model_file import file_bytes
from hwrkit.training.characters import schedule
from hwrkit.training.characters.fusing import cost_of_cascade
from hwrkit.web.pad.session import Session

from helpers import CONFIGS, drawn_records, write, write_config

_, IMAGES, LABELS, _ = zip(*drawn_records(60, 3), strict=True)
TRUTH = np.arange(60), np.arange(60) % 3


def margin(model):
    scores = model.scores(IMAGES)
    right, scores[TRUTH] = scores[TRUTH], -np.inf
    return (right - scores.max(axis=1)).mean()


@pytest.mark.parametrize("family", ["hmm2d", "ntuple", "ntuple_compressed"])
def test_discriminative_training_widens_the_margin(family):
    text = CONFIGS[family].replace("outline:", "shortlist: null, outline:")  # so all have scores
    conf, settings = write("c.yaml", text), {"epochs": 3, "scale": 0.005}
    plain, tuned = (
        hwrkit.train(IMAGES, LABELS, conf, s) for s in ({}, {"training.discriminate": settings})
    )
    assert margin(tuned) > 1.03 * margin(plain)
    if "compressed" in family:
        assert file_bytes(tuned.trained) == pytest.approx(file_bytes(plain.trained), abs=200)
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
    posteriors = [m.trained.calibration.log_posteriors(m.scores(IMAGES)).clip(-25) for m in members]
    np.testing.assert_allclose(
        fused.scores(IMAGES), np.tensordot(fused.trained.fusion.weights, posteriors, 1)
    )
    run("compute-feats", "a.mdl", toy.test, "ark:feats")
    assert "its own features" in run.refuses("decode", "a.mdl", "ark:feats")
    asked, features = [], CharacterModel.features
    monkeypatch.setattr(
        CharacterModel,
        "features",
        lambda self, samples: asked.append(len(samples)) or features(self, samples),
    )
    assert hwrkit.load("a.mdl", {"fusion.cascade": 0.6}).predict([*IMAGES, np.zeros((28, 28))])[
        :60
    ] == list(LABELS)
    assert asked == [61, 1]


@pytest.mark.parametrize(("cascade", "cost"), [(0.5, (0, 2)), (0.7, (1, 1)), (1, (3, 0))])
def test_a_higher_cascade_passes_more_on_and_mends_more(cascade, cost):
    first = [[0.4, 0.6], [0.2, 0.8], [0.9, 0.1]]
    dev = Contenders.of(np.log([first, [[0.99, 0.01]] * 3]), np.zeros(3, int))
    assert cost_of_cascade(dev, np.ones(2), cascade) == cost


def test_a_fusion_logs_the_errors_that_its_cascade_then_makes_on_dev(run, toy):
    write("slow.yaml", CONFIGS["hmm2d"])
    fusion = "fusion: {cascade: 0.99, members: [{extends: slow.yaml}]}"
    conf = write("c.yaml", CONFIGS["fcm"] + fusion)
    log = run.attempt("train-model", "--dev", toy.test, conf, toy.train, "a.mdl").err
    errors = hwrkit.load("a.mdl").trained.calibration.dev_errors
    assert re.search(rf"dev with cascade 0.99: \d+ samples passed on, {errors} errors", log)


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
        losses.append(hwrkit.load("a.mdl").trained.calibration.dev_loss)
    assert losses[1] < losses[0]
    assert len(DataDir.read("dev")) == hwrkit.load("a.mdl").trained.calibration.dev_samples


def test_a_network_trains_though_its_config_names_no_epochs():
    pytest.importorskip("torch")
    conf = write("c.yaml", CONFIGS["hmm2d"].replace("type: hmm2d", "type: hmm2d_dnn"))
    assert hwrkit.train(IMAGES, LABELS, conf).trained.scorer.describe()["hidden_weights"] > 0


@pytest.mark.parametrize(
    ("family", "setting", "warning"),
    [
        ("hmm2d_dnn", "training.discriminate.epochs=0", "no network is trained"),
        ("hmm2d", "training.discriminate.rate=2", "does nothing without epochs"),
        ("fcm", "training.distort.rotate=20", "does nothing without copies"),
        ("fcm", "fusion.cascade=0.9", "does nothing without members"),
    ],
)
def test_a_setting_that_does_nothing_is_named(run, toy, family, setting, warning):
    conf = write_config(family)
    assert warning in run.attempt("init-model", f"--set={setting}", conf, toy.test, "a.mdl").err
    assert warning not in run.attempt("init-model", conf, toy.test, "a.mdl").err


def test_a_fusion_judges_outliers_by_the_fused_winner():
    fused = hwrkit.train(IMAGES, LABELS, write_config("fusion")).trained
    right = fused.fusion.others[0]
    # The first member now has its classes mixed up, and the second overrules it.
    wrong = hwrkit.train(IMAGES, [*LABELS[1:], LABELS[0]], write_config("fcm")).trained.scorer
    model = replace(fused, scorer=wrong, fusion=Fusion((right,), (0.01, 1), 0.1))
    assert model.predict(IMAGES) == list(LABELS)
    distances = [each.assess(each.features(IMAGES))[1][:, 0] for each in (model, fused)]
    np.testing.assert_array_equal(*distances)


def counted(monkeypatch, module, name):
    """The list of the first arguments of the calls."""
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given[0]) or function(*given))
    return calls


def test_members_and_copies_share_one_cleaning(monkeypatch):
    members = {"fusion.members": [yaml.safe_load(CONFIGS["dhmm"])]}
    fused = hwrkit.train(IMAGES, LABELS, write_config("hmm2d"), members)
    calls = counted(monkeypatch, shared_samples, "cleaned")
    fused.predict(IMAGES)
    assert len(calls) == 1
    model = hwrkit.train(IMAGES, LABELS, write_config("hmm2d"), {"training.distort.copies": 3})
    calls.clear()
    model.updated(IMAGES, LABELS)
    assert len(calls) == 1


def test_more_iterations_compute_no_more_zoning_features(monkeypatch):
    calls, counts = counted(monkeypatch, zoning, "_zone_means"), []
    for iterations in (1, 4):
        calls.clear()
        hwrkit.train(IMAGES, LABELS, write_config("hmm2d"), {"training.iterations": iterations})
        counts.append(len(calls))
    assert counts[0] == counts[1] > 0


def test_the_pad_scores_each_letter_once(toy, monkeypatch):
    calls = counted(monkeypatch, CharacterModel, "features")
    Session(toy.model, None, None).read([next(drawn_records(1, 0, True)).sample], [None])
    assert len(calls) == 1
