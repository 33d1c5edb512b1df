"""Learning without the old data, in every family."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import create_data_dir
from hwrkit.system.model_file import MODEL_FILE

from helpers import CONFIGS, INK_CONFIGS, drawn_records, write, write_config

RECORDS = list(drawn_records(90, 1, as_ink=True))
TEST = list(drawn_records(30, 2, as_ink=True))
CANNOT_LEARN = {"ntuple_compressed": "compressed", "hmm2d_dnn": "a network", "fusion": "fused"}
CANNOT_LEARN["cnn"] = "a network"
LEARNERS = {name: text for name, text in CONFIGS.items() if name not in CANNOT_LEARN}
del LEARNERS["hmm2d_mmi"]  # which learns on as hmm2d does
LEARNERS["grid"] = INK_CONFIGS["grid"]
LEARNERS |= {
    name: CONFIGS["dhmm"].replace("dhmm", f"dhmm, learner: {name}") for name in ("ibw", "iml")
}


@pytest.fixture(params=LEARNERS)
def conf(request):
    return write("conf.yaml", LEARNERS[request.param])


def data(name, records=RECORDS, labels=None):
    create_data_dir([r for r in records if labels is None or r.label in labels], name)
    return name


def scores(path):
    return hwrkit.load(path).scores([record.sample for record in TEST])


def accuracy(path):
    return np.mean(
        np.array(hwrkit.load(path).predict([r.sample for r in TEST])) == [r.label for r in TEST]
    )


def reads_all(path):
    return accuracy(path) == 1


@pytest.mark.parametrize("family", ["fcm", "ntuple"])
def test_count_models_end_with_the_counts_of_all_the_data(run, family):
    conf = write("conf.yaml", CONFIGS[family])
    first = [record for record in RECORDS[:45] if record.label != "01"]
    run("train-model", conf, data("all"), "all.mdl")
    run("train-model", conf, data("first", first), "a.mdl")
    run("train-model", conf, data("second", [r for r in RECORDS if r not in first]), "b.mdl")
    run("merge-models", "a.mdl", "b.mdl", "merged.mdl")
    run("update-model", "a.mdl", "second", "a.mdl")
    for path in ("a.mdl", "merged.mdl"):
        for name, array in hwrkit.load("all.mdl").trained.scorer.arrays().items():
            np.testing.assert_array_equal(hwrkit.load(path).trained.scorer.arrays()[name], array)


def test_a_new_class_is_learned_and_absent_ones_stay(run, conf):
    run("train-model", conf, data("old", labels=("a b", "十")), "old.mdl")
    run("update-model", "old.mdl", data("new", RECORDS[:30], ("01", "十")), "new.mdl")
    assert reads_all("new.mdl")
    of_class = [record.label == "a b" for record in TEST]
    np.testing.assert_allclose(
        scores("new.mdl")[of_class, 1], scores("old.mdl")[of_class, 0], rtol=1e-6
    )
    assert len(hwrkit.load("new.mdl").nbest([TEST[0].sample], 3, reject=True)[0]) == 3


def test_forgetting_follows_a_hand_that_drifts(run, conf):
    swap = {"01": "十", "十": "01", "a b": "a b"}
    run(
        "train-model",
        conf,
        data("old", [r._replace(label=swap[r.label]) for r in RECORDS]),
        "0.mdl",
    )
    for forgetting in (0, 0.99):
        run(
            "update-model",
            f"--forgetting={forgetting}",
            "0.mdl",
            data("new", RECORDS[:15]),
            "1.mdl",
        )
        run("update-model", f"--forgetting={forgetting}", "1.mdl", "new", "1.mdl")
        assert (accuracy("1.mdl") > 0.8) == bool(forgetting)


def test_models_from_a_common_start_merge(run, conf):
    run("train-model", conf, data("start", RECORDS[:30], ["十"]), "start.mdl")
    run("update-model", "start.mdl", data("a", RECORDS[30:60], ("01", "十")), "a.mdl")
    run("update-model", "start.mdl", data("b", RECORDS[60:], ("a b", "十")), "b.mdl")
    run("merge-models", "--start=start.mdl", "a.mdl", "b.mdl", "both.mdl")
    assert reads_all("both.mdl")
    assert MODEL_FILE.read("both.mdl")[1]["novelty/moments"][:, -1].tolist() == [10, 10, 30]


def test_any_family_trains_in_blocks(run, conf):
    log = run.attempt("train-model", "--set=training.block=10", conf, data("all"), "a.mdl").err
    assert log.count("a block of") == 3
    assert reads_all("a.mdl")


def test_training_stops_on_dev(run):
    conf = write(
        "conf.yaml", CONFIGS["dhmm"].replace("iterations: 3", "iterations: 500, stop_on_dev: true")
    )
    assert "has stopped improving" in run.attempt("train-model", conf, data("all"), "a.mdl").err
    assert reads_all("a.mdl")


@pytest.mark.parametrize("family", CANNOT_LEARN)
def test_a_model_without_statistics_says_so(run, family):
    run("train-model", write_config(family), data("all"), "a.mdl")
    assert f"a.mdl: is {CANNOT_LEARN[family]}" in run.refuses("update-model", "a.mdl", "all", "x")


def test_python_forgets_as_the_config_says_unless_it_is_told_otherwise(run):
    run("train-model", "--set=training.forgetting=0.5", write_config("grid"), data("all"), "a.mdl")
    _, samples, labels, _ = zip(*RECORDS, strict=True)

    def samples_remembered(**options):
        model = hwrkit.load("a.mdl").updated(samples, labels, **options)
        return model.trained.outliers.moments[:, -1].sum()

    assert [samples_remembered(), samples_remembered(forgetting=0)] == [45 + 90, 90 + 90]


def test_refusals_say_why(run):
    for name in ("dhmm", "ntuple_compressed"):
        run("train-model", write("conf.yaml", CONFIGS[name]), data("all"), f"{name}.mdl")
    run("train-model", write("conf.yaml", CONFIGS["dhmm"]), data("some", RECORDS[:30]), "other.mdl")
    assert "other.mdl: has another codebook" in run.refuses(
        "merge-models", "dhmm.mdl", "other.mdl", "x"
    )
    assert "is compressed" in run.refuses("update-model", "ntuple_compressed.mdl", "all", "x")
    assert "forgetting factor" in run.refuses(
        "update-model", "--forgetting=2", "dhmm.mdl", "all", "x"
    )


def test_a_kill_while_writing_leaves_the_old_model(toy):
    old = write("a.mdl", toy.model.read_bytes()).read_bytes()
    program = f"""
import os
from hwrkit.cli.main import run_program
os.fsync = lambda _: os.kill(os.getpid(), {signal.SIGKILL})
run_program(["update-model", "a.mdl", {os.fspath(toy.test)!r}, "a.mdl"])"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.SIGKILL
    assert Path("a.mdl").read_bytes() == old
