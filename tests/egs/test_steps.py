import os
import shutil
import subprocess
from pathlib import Path

import pytest

import hwrkit
from hwrkit.io.data_dir import create_data_dir

from helpers import FCM_CONFIG, drawn_records, script, write

# A runner that kills the whole script when it is asked for a certain log.
KILLER = """#!/usr/bin/env bash
[[ $2 != *"$KILL_AT"* ]] || kill -KILL 0
exec hwrkit run-jobs "$@"
"""
OUT_OF_MEMORY = """#!/usr/bin/env bash
[[ $* != $VICTIM ]] || kill -KILL $$
exec "{hwrkit}" "$@"
"""


def train(*arguments, **options):
    return script("egs/steps/train.sh", *arguments, **options).stderr


@pytest.mark.parametrize("moment", ["feats.train", "acc.2.held_out"])
def test_a_rerun_after_a_kill_finishes_the_work(toy, moment):
    write("my runner", KILLER).chmod(0o755)
    arguments = [toy.conf, toy.train, "exp 字"]
    killing = {"env": {**os.environ, "KILL_AT": moment}, "start_new_session": True}
    train("--cmd", "./my runner", *arguments, check=False, **killing)
    assert not Path("exp 字/final.mdl").exists()
    assert ("resuming" in train("--nj", 2, *arguments)) == (moment != "feats.train")
    assert Path("exp 字/final.mdl").read_bytes() == toy.model.read_bytes()


def test_a_fusion_trains_as_one_job(run, toy):
    conf = write("c.yaml", FCM_CONFIG + f"fusion: {{members: [{{extends: '{toy.conf}'}}]}}")
    train("--nj=2", conf, toy.train, "exp")
    assert len(hwrkit.load("exp/final.mdl").trained.fusion.weights) == 2
    run("init-model", conf, toy.train, "0.mdl")
    assert "Run train-model" in run.refuses("acc-stats", "0.mdl", toy.train, "stats")


def test_only_unchanged_inputs_are_reused():
    def retrains(*options):
        return "up to date" not in train("--dev=data", *options, "conf.yaml", "data", "exp")

    write("base.yaml", FCM_CONFIG)
    write("conf.yaml", "extends: base.yaml\n")
    create_data_dir(drawn_records(9, 0), "data")
    assert retrains()
    write("base.yaml", FCM_CONFIG + "# a comment\n")
    assert not retrains()
    write("base.yaml", FCM_CONFIG.replace("10", "9"))
    assert retrains()
    [archive] = Path("data").glob("*.ark")
    write(archive, archive.read_bytes()[:-1] + b"\7")
    assert retrains()
    write("exp/final.mdl", "damaged")
    assert retrains()
    assert retrains("--set", "model.alpha=2")


def test_decode_follows_its_model_and_data(run, toy):
    def decode():
        script("egs/steps/decode.sh", "--nj=3", "a.mdl", "data", "out & 字")
        return Path("out & 字/wer").read_text().splitlines()[0]

    shutil.copy(toy.model, "a.mdl")
    shutil.copytree(toy.test, "data")
    assert decode() == "%WER 0.00 [ 0 / 30, 0 ins, 0 del, 0 sub ]"
    assert Path("out & 字/hyp").read_text() == Path("out & 字/ref").read_text()
    write("data/text", Path("data/text").read_text().replace("十", "x", 3))
    assert decode().startswith("%WER 10.00 ")
    run("init-model", toy.conf, toy.train, "a.mdl")
    assert decode().startswith("%WER 66.67 ")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--cdm x a b c", "Did you mean --cmd?"),
        ("--nj=two a b c", "whole number"),
        ("--nj 0 a b c", "1 or more"),
        ("--cmd absent.pl a b c", "not on PATH"),
        ("a b c --dev", "needs a value"),
        ("a b", "takes 3 arguments"),
        ("a.yaml b c", "a.yaml: No such file"),
    ],
)
def test_bad_arguments_get_one_line(words, message):
    [line] = train(*words.split(), check=False).splitlines()
    assert message in line
    assert not os.listdir()


def test_keys_sort_alike_in_another_locale(toy):
    if "en_US.utf8" not in subprocess.check_output(["locale", "-a"], text=True):
        pytest.skip("needs the locale en_US.UTF-8")
    english = {**os.environ, "LC_ALL": "en_US.UTF-8"}
    script("bin/validate-data-dir", toy.train, env=english)
    script("egs/steps/decode.sh", "--nj=11", toy.model, toy.train, "out", env=english)
    in_c_order = (toy.train / "text").read_text()
    assert Path("out/ref").read_text() == in_c_order
    assert subprocess.check_output(["sort", "out/ref"], env=english, text=True) != in_c_order


def test_a_job_that_the_kernel_kills_gets_one_line_and_the_rerun_resumes(toy):
    write("bin/hwrkit", OUT_OF_MEMORY.format(hwrkit=shutil.which("hwrkit"))).chmod(0o755)
    path = f"{Path('bin').absolute()}:{os.environ['PATH']}"
    for victim in ("acc-stats*1.mdl*", "estimate-model*1.mdl*"):
        environment = {**os.environ, "PATH": path, "VICTIM": victim}
        errors = train(toy.conf, toy.train, "exp", check=False, env=environment)
        assert "for lack of memory" in errors.splitlines()[-1]
    assert "resuming after iteration 1" in train(toy.conf, toy.train, "exp")


def test_with_dev_the_members_of_a_fusion_train_in_jobs(run, toy):
    member = f"{{extends: '{toy.conf}', model: {{alpha: 1.0e-6, depth: 6}}}}"
    conf = write("c.yaml", FCM_CONFIG + f"fusion: {{members: [{member}]}}")
    train("--nj=2", "--dev", toy.test, conf, toy.train, "exp")
    assert Path("exp/member2/log/acc.1.train.2.log").exists()
    run("train-model", "--dev", toy.test, conf, toy.train, "a.mdl")
    assert Path("a.mdl").read_bytes() == Path("exp/final.mdl").read_bytes()
    swapped = ["exp/member2/final.mdl", "exp/member1/final.mdl"]
    assert "other settings" in run.refuses("fuse-models", conf, toy.test, *swapped, "b.mdl")
