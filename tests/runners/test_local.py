import re
from pathlib import Path

import pytest


def test_each_job_gets_its_number_and_a_log(run):
    run("run-jobs", "--mem", "1G", "JOB=2:4", "my logs/JOB.log", "echo", "--n=JOB", "$HOME `a` '")
    lines = Path("my logs/3.log").read_text().splitlines()
    assert sorted(path.name for path in Path("my logs").iterdir()) == ["2.log", "3.log", "4.log"]
    assert lines[0].startswith("# echo --n=3 ")
    assert lines[2] == "--n=3 $HOME `a` '"
    assert re.fullmatch(r"# Ended \(code 0\) at .*, elapsed time [\d.]+ s", lines[3])


def test_one_failure_fails_the_run_and_names_its_log(run):
    command = ["bash", "-c", "touch ran.JOB; echo why JOB; test JOB != 2"]
    message = run.refuses("run-jobs", "JOB=1:3", "JOB.log", *command)
    assert "1 of 3 jobs failed, see 2.log. why 2" in message
    assert len(list(Path().glob("ran.*"))) == 3


def test_progress_is_reported_when_it_changes(run, monkeypatch):
    monkeypatch.setattr("hwrkit.runners.local.SECONDS_BETWEEN_REPORTS", 0)
    err = run.attempt("run-jobs", "log", "bash", "-c", "echo halfway; sleep 1").err
    assert err.count("0 of 1 jobs done; halfway") == 1


def test_pipes_work_and_their_failures_count(run):
    run("run-jobs", "log", "echo", "a", "|", "tr", "a", "b", ">", "out")
    assert Path("out").read_text() == "b\n"
    assert "failed" in run.refuses("run-jobs", "log", "false", "|", "cat")


def test_jobs_run_side_by_side_and_share_the_cores(run):
    meet = "touch JOB; until [ -e 1 -a -e 2 ]; do sleep 0.01; done; echo $OMP_NUM_THREADS >n.JOB"
    run("run-jobs", "JOB=1:2", "JOB.log", "timeout", "20", "bash", "-c", meet)
    assert Path("n.1").read_text() == "1\n"


@pytest.mark.parametrize("words", ["JOB=1:2 log true", "JOB=0:1 JOB true", "JOB=1:2 JOB.log"])
def test_bad_arguments(run, words):
    assert "JOB" in run.refuses("run-jobs", *words.split())


def test_it_takes_what_kaldi_gives_to_run_pl(run):
    options = ["--gpu", "0", "--config", "queue.conf", "-tc", "1", "-pe", "smp", "1", "-V"]
    run("run-jobs", *options, "JOB=1:2", "JOB.log", "echo", "<unk>", "$(touch x)", ">out $x.JOB")
    assert Path("out $x.2").read_text() == "<unk> $(touch x)\n"
    assert not Path("x").exists()


def test_pick_runs_the_failed_jobs_again(run):
    run.refuses("run-jobs", "JOB=1:3", "JOB.log", "test", "JOB", "!=", "2")
    run("run-jobs", "--pick", "failed", "JOB=1:3", "JOB.log", "touch", "again.JOB")
    assert [path.name for path in Path().glob("again.*")] == ["again.2"]
