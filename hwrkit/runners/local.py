"""Run array jobs on this machine, with the arguments and logs of Kaldi's run.pl."""

import logging
import os
import re
import shlex
import signal
import subprocess
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hwrkit.errors import HwrkitError
from hwrkit.kernels.threads import thread_count

log = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 15.0
MAX_JOBS = 100_000
_KILLED = (-signal.SIGKILL, 128 + signal.SIGKILL)  # exit codes, without and with a shell between
_RANGE = re.compile(r"([A-Za-z_]\w*)=(\d+)(?::(\d+))?")
# These arguments keep their meaning. All else is quoted, so that text stays text.
_SHELL_OPERATOR = re.compile(r"[();&|]|&&|\|[|&]|[0-9]?[<>]&[0-9-]")
# So does a redirection, though the file that may follow it in the same argument is quoted.
_REDIRECTION = re.compile(r"([0-9&]?>>?|[0-9]?<)(.*[^>])?", re.DOTALL)


@dataclass(frozen=True)
class Job:
    """One command of an array, with its number filled in."""

    words: tuple[str, ...]  # the log, and then the command

    @property
    def log_path(self) -> Path:
        return Path(self.words[0])

    @property
    def command(self) -> str:
        """For bash, quoted."""
        return " ".join(map(_for_bash, self.words[1:]))

    def exit_code(self) -> int | None:
        """Read the exit code from the log, or give None if that was never closed."""
        found = re.search(
            rb"^# Ended \(code (-?\d+)\).*\n\Z", self.log_path.read_bytes(), re.MULTILINE
        )
        return int(found[1]) if found else None

    def last_words(self) -> str:
        """Read the last line of its output."""
        lines = self.log_path.read_text(errors="replace").splitlines()
        return next((line for line in reversed(lines) if line and not line.startswith("#")), "")


def _for_bash(word: str) -> str:
    if found := _REDIRECTION.fullmatch(word):
        return found[1] + (f" {shlex.quote(found[2].lstrip())}" if found[2] else "")
    return word if _SHELL_OPERATOR.fullmatch(word) else shlex.quote(word)


def picked(jobs: Sequence[Job], which: str) -> list[Job]:
    """Pick jobs as run.pl's --pick does: `all`, those that `failed`, or the `incomplete`, which
    never ended.
    """
    codes = [job.exit_code() if job.log_path.exists() else None for job in jobs]
    states = ["incomplete" if code is None else "failed" if code else "done" for code in codes]
    return [job for job, state in zip(jobs, states, strict=True) if which in ("all", state)]


def expand_jobs(words: Sequence[str]) -> list[Job]:
    """Expand `[NAME=FIRST:LAST] LOG COMMAND...` into jobs, with each one's number for NAME."""
    match = _RANGE.fullmatch(words[0]) if words else None
    if len(words) < (3 if match else 2):
        raise HwrkitError("a log and a command are needed. Write JOB=1:N LOG COMMAND...")
    if not match:
        return [Job(tuple(words))]
    name = match[1]
    first = int(match[2])
    last = int(match[3] or match[2])
    if not 1 <= first <= last <= MAX_JOBS:
        raise HwrkitError(f"{words[0]}: not a range of jobs. Write {name}=1:N with N at least 1.")
    if first < last and name not in words[1]:
        raise HwrkitError(f"{words[1]}: the jobs would share this log. Put {name} in its name.")
    return [
        Job(tuple(word.replace(name, str(number)) for word in words[1:]))
        for number in range(first, last + 1)
    ]


class _Running:
    def __init__(self, job: Job, threads: int) -> None:
        self.job = job
        self._started = time.monotonic()
        job.log_path.parent.mkdir(parents=True, exist_ok=True)
        job.log_path.write_bytes(os.fsencode(f"# {job.command}\n# Started at {time.ctime()}\n"))
        with job.log_path.open("ab") as output:
            # Jobs stay in our process group, so whatever kills the recipe kills them too.
            self.process = subprocess.Popen(
                ["bash", "-o", "pipefail", "-c", job.command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**os.environ, "OMP_NUM_THREADS": str(threads)},
            )

    def close_log(self) -> None:
        code = self.process.wait()
        seconds = time.monotonic() - self._started
        with self.job.log_path.open("a") as output:
            output.write(f"# Ended (code {code}) at {time.ctime()}, elapsed time {seconds:.1f} s\n")


def _stop(pid: int) -> None:
    """Stop a job.

    A shell passes no signal on, so its children get their own, where Linux lists them.
    """
    with suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children")
        for target in [pid, *map(int, children.read_text().split() if children.exists() else ())]:
            os.kill(target, signal.SIGTERM)


def run_jobs(jobs: Sequence[Job], at_once: int | None = None, threads: int | None = None) -> None:
    """Run every job, sharing the cores among them. Raises if any fails."""
    at_once = min(at_once or max(thread_count() // (threads or 1), 1), len(jobs))
    threads = threads or max(thread_count() // at_once, 1)
    waiting = deque(jobs)
    failed = []
    last_look = time.monotonic()
    last_report = ""
    running: list[_Running] = []
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                running.append(_Running(waiting.popleft(), threads))
            with suppress(subprocess.TimeoutExpired):
                running[0].process.wait(0.02)
            for ended in [run for run in running if run.process.poll() is not None]:
                running.remove(ended)
                ended.close_log()
                if ended.process.returncode:
                    failed.append(ended.job)
            if running and time.monotonic() - last_look > SECONDS_BETWEEN_REPORTS:
                last_look = time.monotonic()
                done = len(jobs) - len(waiting) - len(running)
                report = f"{done} of {len(jobs)} jobs done; {running[0].job.last_words()}"
                if report != last_report:
                    log.info("%s", report)
                last_report = report
    finally:
        for run in running:
            _stop(run.process.pid)
            run.close_log()
    raise_if_failed(jobs, failed)


def raise_if_failed(jobs: Sequence[Job], failed: Sequence[Job]) -> None:
    if failed:
        cause = failed[0].last_words()
        if failed[0].exit_code() in _KILLED:
            cause = "It was killed, most likely for lack of memory. Run it again with fewer jobs."
        raise HwrkitError(
            f"{len(failed)} of {len(jobs)} jobs failed, see {failed[0].log_path}. {cause}"
        )
