"""Answers that the one-node cluster of tests/cluster does not give, from stand-in programs."""

import os
from pathlib import Path

from helpers import write


def stand_in(monkeypatch, **scripts):
    for name, text in scripts.items():
        write(f"bin/{name}", f"#!/usr/bin/env bash\n{text}\n").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")


def test_the_job_is_followed_on_the_cluster_that_sbatch_names(run, monkeypatch):
    sbatch = "SLURM_ARRAY_TASK_ID=0 bash >&2; echo '77;north'"
    stand_in(monkeypatch, sbatch=sbatch, squeue='echo "$@" >asked; echo CLUSTER: north')
    run("slurm-jobs", "job.log", "true")
    assert {"--clusters=north", "-j77"} <= set(Path("asked").read_text().split())


def test_a_job_that_hits_its_time_limit_says_so(run, monkeypatch):
    stand_in(monkeypatch, sbatch="cat >/dev/null; echo 77", squeue="", sacct="echo TIMEOUT")
    assert "hit its time limit" in run.refuses("slurm-jobs", "job.log", "true")
