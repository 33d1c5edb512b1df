"""What every model family must do."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.system.config import read_system
from hwrkit.system.model_file import MODEL_FILE
from hwrkit.training.characters import schedule
from hwrkit.training.characters.schedule import train

from helpers import CONFIGS, INK_CONFIGS, ODD_INK, drawn_records, script, write_config


@pytest.fixture(params=CONFIGS)
def conf(request):
    return write_config(request.param)


@pytest.fixture
def samples(toy):
    return [sample for _, sample in DataDir.read(toy.test).samples()]


def test_it_learns_the_shapes(run, toy, conf, samples):
    run("train-model", conf, toy.train, "a.mdl")
    assert hwrkit.load("a.mdl").predict(samples) == [*DataDir.read(toy.test).labels().values()]
    assert run("model-info", "--field=calibration.dev_samples", "a.mdl") == "12\n"


@pytest.mark.parametrize("family", CONFIGS | INK_CONFIGS)
def test_it_learns_them_from_ink_of_any_place_and_size(run, family):
    conf = write_config(family)
    create_data_dir(drawn_records(60, 1, as_ink=True), "data")
    run("validate-data-dir", "data")
    run("train-model", conf, "data", "a.mdl")
    model, records = hwrkit.load("a.mdl"), list(drawn_records(9, 2, as_ink=True))
    moved = [[(1e9 + 500 * stroke).tolist() for stroke in r.sample.strokes] for r in records]
    assert model.predict(moved) == [record.label for record in records]
    assert np.isfinite(model.scores(ODD_INK)).all()


def test_threads_change_nothing(run, toy, conf):
    """But for a network's training, where PyTorch orders its sums by the threads."""
    for threads in (1, 3):
        run("train-model", f"--threads={threads}", conf, toy.train, f"{threads}.mdl")
        run("decode", f"--threads={threads}", f"--scores=ark:{threads}.ark", "1.mdl", toy.test)
    assert Path("1.ark").read_bytes() == Path("3.ark").read_bytes()
    assert Path("1.mdl").read_bytes() == Path("3.mdl").read_bytes() or "nn," in conf.read_text()


def test_jobs_give_the_model_of_one_process(run, toy, conf):
    run("train-model", conf, toy.train, "a.mdl")
    script("egs/steps/train.sh", "--nj=2", conf, toy.train, "exp")
    (header, arrays), (job_header, job_arrays) = map(MODEL_FILE.read, ("a.mdl", "exp/final.mdl"))
    assert job_header == header
    for name, array in arrays.items():
        np.testing.assert_array_equal(job_arrays[name], array)


def test_training_resumes_only_on_the_same_inputs(run, toy, conf, monkeypatch):
    def killed(*arguments):
        yield from islice(train(*arguments), 1)
        raise KeyboardInterrupt

    run("train-model", conf, toy.train, "whole.mdl")
    with monkeypatch.context() as patch:
        patch.setattr(schedule, "train", killed)
        assert run.attempt("train-model", conf, toy.train, "a.mdl").code == 130
    assert not Path("a.mdl").exists()
    assert "resuming" not in run.attempt("train-model", conf, toy.test, "a.mdl").err
    assert "resuming after iteration 1" in run.attempt("train-model", conf, toy.train, "a.mdl").err
    assert Path("a.mdl").read_bytes() == Path("whole.mdl").read_bytes()


def test_stored_features_give_the_same_scores(run, toy, conf):
    run("train-model", conf, toy.train, "a.mdl")
    run("decode", "--scores=ark:direct", "a.mdl", toy.test)
    for maker in (conf, "a.mdl"):
        run("compute-feats", maker, toy.test, "ark:feats")
        if "fusion" in conf.read_text():
            assert "its own features" in run.refuses("decode", "a.mdl", "ark:feats")
            continue
        run("decode", "--scores=ark:stored", "a.mdl", "ark:feats")
        assert Path("stored").read_bytes() == Path("direct").read_bytes()


def test_one_sample_a_class_and_odd_images_give_finite_scores(run, conf):
    create_data_dir(drawn_records(3, 0), "data")
    dev = ["--dev=data"] if "fusion" in conf.read_text() else []  # to weigh the members
    run("train-model", *dev, conf, "data", "a.mdl")
    dot, dash = np.zeros((2, 9, 9))
    dot[4, 4] = dash[4, 2:7] = 1
    odd = [np.zeros((28, 28)), np.full((5, 9), 255), dot, dash, dash.T, np.ones((1, 1))]
    odd += [np.eye(1, 3000, 5), np.eye(3000, 1, -5), np.random.default_rng(0).random((90, 70))]
    assert np.isfinite(hwrkit.load("a.mdl").scores(odd)).all()


def test_statistics_belong_to_their_model(run, toy, conf):
    run("init-model", conf, toy.train, "0.mdl")
    if "fusion" in conf.read_text():
        assert "train in turn" in run.refuses("acc-stats", "0.mdl", toy.train, "0.stats")
        return
    run("acc-stats", "0.mdl", toy.train, "0.stats")
    run("estimate-model", "0.mdl", "0.stats", "1.mdl")
    run("acc-stats", "1.mdl", toy.train, "1.stats")
    assert "0.stats: " in run.refuses("estimate-model", "1.mdl", "0.stats", "2.mdl")
    assert "another model" in run.refuses("sum-stats", "sum", "0.stats", "1.stats")
    run("sum-stats", "sum", "1.stats", "1.stats")
    samples = 240 * read_system(conf).training.distort.views
    assert f" {samples} samples" in run.attempt("estimate-model", "1.mdl", "sum", "2.mdl").err


def test_wrong_parameters_never_reach_a_kernel(run, toy, conf, samples):
    """The checksum is right here, so only the scorer's own checks stand in the way."""
    run("train-model", conf, toy.train, "a.mdl")
    header, arrays = MODEL_FILE.read("a.mdl")
    for name, array in arrays.items():
        MODEL_FILE.write(
            "b.mdl", header, {**arrays, name: array[1:] if "junk" not in name else array.T}
        )
        with pytest.raises(hwrkit.HwrkitError, match=r"^b\.mdl: "):
            hwrkit.load("b.mdl")
        limits = np.iinfo if array.dtype.kind in "iu" else np.finfo
        for extreme in (limits(array.dtype).min, 0, limits(array.dtype).max):
            changed = array.copy()
            changed.flat[array.size // 2] = extreme
            MODEL_FILE.write("b.mdl", header, {**arrays, name: changed})
            with suppress(hwrkit.HwrkitError):
                assert np.isfinite(hwrkit.load("b.mdl").scores(samples)).all(), name
