"""Run array jobs through Slurm. Each task is a local job on its node, so the logs are the same."""

import logging
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence

from hwrkit.errors import HwrkitError
from hwrkit.runners.local import SECONDS_BETWEEN_REPORTS, Job, raise_if_failed

log = logging.getLogger(__name__)

MAX_POLL_SECONDS = 10.0
MAX_FAILED_POLLS = 30


def run_on_slurm(
    jobs: Sequence[Job], options: Sequence[str], threads: int, at_once: int | None
) -> None:
    """Submit one array job with the sbatch `options`, and wait. Raises if any job fails."""
    folder = jobs[0].log_path.absolute().parent
    for job in jobs:
        job.log_path.parent.mkdir(parents=True, exist_ok=True)
        # This replaces an old log, and explains itself if the task never starts.
        job.log_path.write_text(
            f"# {job.command}\nIt never started; see {folder}/slurm-*.out.\n",
            errors="surrogateescape",
        )
    array = f"--array=0-{len(jobs) - 1}" + (f"%{at_once}" if at_once else "")
    output = f"--output={str(folder).replace('%', '%%')}/slurm-%A.out"
    fixed = ["--parsable", array, output, "--open-mode=append", f"--cpus-per-task={threads}"]
    submitted = _slurm(
        "sbatch",
        f"--job-name={jobs[0].log_path.stem}",
        *fixed,
        *options,
        script=_script(jobs, threads),
    )
    if submitted.returncode:
        raise HwrkitError(f"{' '.join(submitted.stderr.split())}. Check the options in --cmd.")
    # In a federation, or with --clusters, the answer is NUMBER;CLUSTER.
    number, _, cluster = submitted.stdout.strip().partition(";")
    there = [f"--clusters={cluster}"] if cluster else []
    try:
        _wait(number, there, jobs)
    except BaseException:
        _slurm("scancel", *there, number)
        raise
    stray = folder / f"slurm-{number}.out"
    messages = stray.read_text(errors="replace") if stray.exists() else ""
    if not messages:
        stray.unlink(missing_ok=True)
    states = _states(number, there) if any(job.exit_code() != 0 for job in jobs) else ""
    for job in jobs:
        # A job that Slurm stops may still close its log, with the code of the signal.
        if (code := job.exit_code()) is None or code < 0 or code > 128:
            fate = f"was cancelled or killed. {job.last_words()}"
            if "DUE TO TIME LIMIT" in messages or "TIMEOUT" in states:
                fate = "hit its time limit. Raise that with --time in --cmd."
            with job.log_path.open("a") as stream:
                stream.write(f"Slurm job {number} {fate}\n")
    raise_if_failed(jobs, [job for job in jobs if job.exit_code() != 0])


def _states(number: str, there: list[str]) -> str:
    """Ask for a job's states, as the controller or else the accounting remembers them.

    Either may be missing.
    """
    recent = _slurm("squeue", *there, "-h", "-r", "-tall", "-o%T", f"-j{number}").stdout
    if shutil.which("sacct"):
        return recent + _slurm("sacct", *there, "-n", "-X", "-ostate", f"-j{number}").stdout
    return recent


def _script(jobs: Sequence[Job], threads: int) -> str:
    runner = [sys.executable, "-P", "-m", "hwrkit", "run-jobs", f"--num-threads={threads}", "--"]
    cases = [
        f"{i}) exec {shlex.join([*runner, *job.words])} 2>/dev/null ;;"
        for i, job in enumerate(jobs)
    ]
    return "\n".join(["#!/usr/bin/env bash", "case $SLURM_ARRAY_TASK_ID in", *cases, "esac", ""])


def _wait(number: str, there: list[str], jobs: Sequence[Job]) -> None:
    pause = 0.2
    failures = 0
    last_report = time.monotonic()
    while True:
        time.sleep(pause)
        pause = min(1.15 * pause, MAX_POLL_SECONDS)
        queue = _slurm("squeue", *there, "-h", "-r", "-o%T", f"-j{number}")
        states = [line for line in queue.stdout.splitlines() if line and "CLUSTER" not in line]
        if "Invalid job id" in queue.stderr or not (queue.returncode or states):
            return
        failures = failures + 1 if queue.returncode else 0
        if failures == MAX_FAILED_POLLS:
            raise HwrkitError(
                f"{' '.join(queue.stderr.split())}. Run this again once Slurm answers."
            )
        if time.monotonic() - last_report > SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            log.info(
                "job %s: %d of %d left, %d running",
                number,
                len(states),
                len(jobs),
                states.count("RUNNING"),
            )


def _slurm(*command: str, script: str = "") -> subprocess.CompletedProcess[str]:
    try:
        # In its own session, so that Ctrl-C cannot stop scancel itself.
        return subprocess.run(
            command,
            input=script,
            capture_output=True,
            errors="surrogateescape",
            start_new_session=True,
        )
    except FileNotFoundError:
        raise HwrkitError(
            f"{command[0]} is not on PATH. Run this on a node that can submit jobs."
        ) from None
