import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from helpers import ROOT, script

pytestmark = pytest.mark.cluster

SLURM = "hwrkit slurm-jobs --mem=1G --num-threads=1"


def running():
    return subprocess.check_output(["squeue", "-h", "-r", "-tR", "-o%i"], text=True).split()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def sleepers():
    command = [*SLURM.split(), "JOB=1:2", "log.JOB", "echo", "$BASHPID", "&&", "sleep", "JOB0"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(running()) == 2 and "$BASHPID\n" in Path("log.2").read_text())
    return process


def test_the_labels_are_those_of_a_local_run():
    data, conf = Path(os.environ["HWRKIT_MINI_DATA"]), ROOT / "egs/mini_mnist/conf/hmm2d.yaml"
    for name, options in (("local", []), ("on slurm", ["--nj=4", "--cmd", SLURM])):
        script("egs/steps/train.sh", *options, conf, data / "train", name)
        script(
            "egs/steps/decode.sh", *options, f"{name}/final.mdl", data / "test", f"{name}/decode"
        )
    assert Path("on slurm/decode/hyp").read_text() == Path("local/decode/hyp").read_text()
    lines = Path("on slurm/log/acc.2.train.4.log").read_text().splitlines()
    assert lines[0].startswith("# hwrkit acc-stats")
    assert lines[-1].startswith("# Ended (code 0)")


def test_a_failed_job_names_its_log_and_only_it_is_run_again(toy):
    Path("out/log").mkdir(parents=True)
    shim = Path("shim/hwrkit")
    shim.parent.mkdir()
    real = subprocess.check_output(["which", "hwrkit"], text=True).strip()
    shim.write_text(f'#!/bin/sh\n[ "$SLURM_ARRAY_TASK_ID" != 2 ] || exit 3\nexec {real} "$@"\n')
    shim.chmod(0o755)
    arguments = ["--nj=4", "--cmd", SLURM, toy.model, toy.test, "out"]
    broken = {**os.environ, "PATH": f"{shim.parent.absolute()}:{os.environ['PATH']}"}
    result = script("egs/steps/decode.sh", *arguments, env=broken, check=False)
    assert "1 of 4 jobs failed, see out/log/decode.3.log" in result.stderr
    before = [path.stat().st_mtime_ns for path in sorted(Path("out/log").glob("decode.*"))]
    script("egs/steps/decode.sh", *arguments)
    after = [path.stat().st_mtime_ns for path in sorted(Path("out/log").glob("decode.*"))]
    assert [a != b for a, b in zip(before, after, strict=True)] == [False, False, True, False]
    assert Path("out/hyp").read_text() == (toy.test / "text").read_text()


@pytest.mark.parametrize("how", [[], ["--signal=KILL", "--full"]])
def test_a_cancelled_or_killed_job_fails_the_stage(how):
    process = sleepers()
    subprocess.run(["scancel", *how, *(job for job in running() if job.endswith("_1"))], check=True)
    assert "1 of 2 jobs failed, see log.2" in process.communicate(timeout=60)[1]
    assert process.returncode == 1


def test_ctrl_c_cancels_the_jobs():
    process = sleepers()
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    assert not running()


def test_an_impossible_request_is_refused(run):
    assert "Check the options" in run.refuses("slurm-jobs", "--mem=900G", "log", "true")
