"""Training and recognition with hundreds of classes."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.contenders import CONTENDERS, Contenders
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.kernels._ranking import best_classes
from hwrkit.models.coarse_to_fine import CUT, is_cut
from hwrkit.models.hmm2d import parameters
from hwrkit.training.characters.steps import calibrate_on

from helpers import CONFIGS, many_classes, script, write, write_config

HMM2D = """\
features: {type: pen_directions, cells: 6, window: 2, lda: 12}
model: {type: hmm2d, rows: 3, columns: 3, gaussians: 2, min_occupancy: 4, shortlist: 8}
training: {iterations: 2, held_out: 0}
"""


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    root = tmp_path_factory.mktemp("many")
    create_data_dir(many_classes(320, 4, seed=1), root / "train")
    create_data_dir(many_classes(320, 1, seed=2), root / "test")
    script("bin/train", "--set=training.distort.copies=1", root / "train", root / "final.mdl")
    return root


def samples_of(folder):
    return [sample for _, sample in DataDir.read(folder).samples()]


def test_train_chooses_mqdf_and_an_update_adds_a_class(many):
    model, samples = hwrkit.load(many / "final.mdl"), samples_of(many / "test")
    assert model.trained.system.model_type == "mqdf"
    own = [record.sample for record in many_classes(321, 6, seed=3) if record.name == "0320"]
    updated = model.updated(own[:5], ["mine"] * 5)
    assert updated.predict([*samples, own[5]]) == [*model.labels, "mine"]


@pytest.mark.parametrize("family", ["mqdf", "hmm2d"])
def test_a_cut_class_has_no_probability(run, many, family):
    if family == "hmm2d":
        run("train-model", write("c.yaml", HMM2D), many / "train", "final.mdl")
    path = many / "final.mdl" if family == "mqdf" else "final.mdl"
    model, samples = hwrkit.load(path, {"model.shortlist": 5}), samples_of(many / "test")[:20]
    scores, probabilities = model.scores(samples), model.probabilities(samples)
    assert 20 <= (~is_cut(scores)).sum() <= 100
    assert not probabilities[is_cut(scores)].any()
    assert np.median(probabilities.max(axis=1)) > 0.5
    assert [len(guesses) for guesses in model.nbest(samples, 10)] == [10] * 20


def test_a_true_class_that_was_cut_does_not_flatten_the_confidence():
    rng = np.random.default_rng(0)
    scores = rng.normal(0, 10, (500, 100))
    truth = (0.3 * scores + rng.gumbel(size=scores.shape)).argmax(axis=1)
    scores[np.arange(5), truth[:5]] = CUT
    outliers = rng.normal(size=(500, 3))
    fitted = Calibration.fit(Contenders.of(scores, truth), 100, outliers, outliers + 5, 0.01)
    assert fitted.scale == pytest.approx(0.3, rel=0.15)
    assert fitted.dev_errors == (scores.argmax(axis=1) != truth).sum()


def test_calibration_keeps_only_a_few_classes_of_each_sample(many):
    model = hwrkit.load(many / "final.mdl").trained
    peaks = []
    for writers in (7, 26):
        dev = create_data_dir(many_classes(320, writers, seed=4), f"dev{writers}")
        tracemalloc.start()
        calibrate_on(model, dev)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert CONTENDERS < 320 / 4
    assert peaks[1] - peaks[0] < 19 * 320 * 320 * 8  # the scores of the further samples


@pytest.mark.parametrize("count", [1, 7, 200, 500])
def test_the_best_classes_are_those_of_a_stable_sort(count):
    scores = np.random.default_rng(0).integers(40, size=(9, 300)).astype(float)
    assert (best_classes(scores, count) == np.argsort(-scores, kind="stable")[:, :count]).all()


@pytest.mark.parametrize("family", ["mqdf", "hmm2d", "ntuple"])
def test_statistics_hold_only_the_classes_that_their_job_saw(run, many, family):
    texts = {"hmm2d": HMM2D, "ntuple": CONFIGS["ntuple"], "mqdf": "extends: preset:ink_mqdf"}
    run("init-model", write("c.yaml", texts[family]), many / "train", "0.mdl")
    run("split-data-dir", "--by-label", many / "train", 3, "parts")
    run("acc-stats", "0.mdl", many / "train", "all")
    for job in "123":
        run("acc-stats", "0.mdl", f"parts/{job}", job)
    shared = 8 * 301**2 if family == "hmm2d" else 0  # the first pass has one covariance
    assert Path("1").stat().st_size - shared < 0.35 * Path("all").stat().st_size
    run("sum-stats", "sum", "1", "2", "3")
    for number, files in enumerate((["all"], ["sum"], "123")):
        run("estimate-model", "0.mdl", *files, f"{number}.next")
        assert Path(f"{number}.next").read_bytes() == Path("0.next").read_bytes()


def test_estimating_in_parts_gives_the_same_model(run, many, monkeypatch):
    options = ["--set=training.discriminate.epochs=1", write("c.yaml", HMM2D), many / "train"]
    run("train-model", *options, "whole.mdl")
    monkeypatch.setattr(parameters, "PART_GAUSSIANS", 700)
    run("train-model", *options, "parts.mdl")
    assert Path("parts.mdl").read_bytes() == Path("whole.mdl").read_bytes()


def test_distortions_and_mmi_run_as_jobs(run, toy):
    script("egs/steps/train.sh", "--nj=2", conf := write_config("hmm2d_mmi"), toy.train, "exp")
    assert "--discriminate" in Path("exp/log/acc.4.train.2.log").read_text()
    run("init-model", conf, toy.train, "0.mdl")
    assert "0 of its 2 iter" in run.refuses("acc-stats", "--discriminate", "0.mdl", toy.train, "s")
