"""A recipe that is killed, runs out of disk or runs twice at once gives the undisturbed result."""

import os
import random
import resource
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import toy_corpora
from helpers import ROOT

RESULTS = ("final.mdl", "decode_test/hyp", "decode_test/wer", "decode_test/report.html")
# One for each way in which a system is trained.
SLOW_SYSTEMS = [
    "casia50/hmm2d",
    "mnist/best",
    "nist19/iml",
    "unipen/snt_paper_m6",
    "unipen/words_snt",
]

PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount"]
# Run a command on a disk that grows through $SIZES until it succeeds.
ON_A_GROWING_DISK = """
mkdir disk && mount -t tmpfs tmpfs disk || exit
for size in $SIZES; do
  mount -o "remount,size=$size" disk || exit
  if "$@"; then exec cp -r disk w; fi
  echo "failed on a disk of $size bytes" >&2
done
exit 1
"""


class Recipe:
    def __init__(self, name, system, folder):
        self.name, self.system, self.corpus = name, system, folder / "corpus"
        getattr(toy_corpora, name)(self.corpus)
        self.seconds = {}
        for stage in range(1, 7):
            start = time.monotonic()
            assert self.start(folder / "calm", stage).wait() == 0
            self.seconds[stage] = time.monotonic() - start
        self.expected = self.results(folder / "calm")
        self.bytes = sum(max(path.stat().st_size, 4096) for path in folder.glob("calm/**/*"))

    def command(self, work, stage=None):
        options = [
            f"--corpus={self.corpus}",
            f"--work={work}",
            f"--systems={self.system}",
            "--nj=2",
        ]
        options += [f"--stage={stage}", f"--stop-stage={stage}"] if stage else []
        return [ROOT / "egs" / self.name / "run.sh", *options]

    def start(self, work, stage=None, **popen):
        return subprocess.Popen(self.command(work, stage), start_new_session=True, **popen)

    def results(self, work):
        return [Path(work, "exp", self.system, name).read_bytes() for name in RESULTS]


@pytest.fixture(
    scope="module",
    params=["mnist/fcm_paper", *(pytest.param(s, marks=pytest.mark.slow) for s in SLOW_SYSTEMS)],
)
def recipe(request, tmp_path_factory):
    return Recipe(*request.param.split("/"), tmp_path_factory.mktemp("faults"))


def test_kills_at_random_moments_of_each_stage(recipe):
    moments = random.Random(0)
    for stage, seconds in recipe.seconds.items():
        for _ in range(2):
            process = recipe.start("w", stage)
            time.sleep(moments.uniform(0, seconds))
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        assert recipe.start("w", stage).wait() == 0
    assert recipe.results("w") == recipe.expected


def test_a_disk_that_fills_again_and_again(recipe):
    probe = [*PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", "."]
    if subprocess.run(["env", *probe], capture_output=True).returncode:
        pytest.skip("needs to mount a small tmpfs, in a namespace of its own")
    sizes = recipe.bytes * np.array([0.02, 0.15, 0.3, 0.5, 0.75, 1, 2, 100])
    result = subprocess.run(
        [*PRIVATE_MOUNTS, "bash", "-c", ON_A_GROWING_DISK, "-", *recipe.command("disk")],
        env={**os.environ, "SIZES": " ".join(map(str, sizes.astype(int)))},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("failed on a disk") >= 3
    assert "Traceback" not in result.stderr
    assert recipe.results("w") == recipe.expected


def test_writes_that_pass_a_limit_on_the_size_of_files(recipe):
    for stage, limit in ((1, 5000), (2, 5000), (3, 500)):

        def restrict(limit=limit):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

        process = recipe.start("w", stage, preexec_fn=restrict, stderr=subprocess.PIPE, text=True)
        assert "Traceback" not in process.communicate()[1]
        assert process.returncode
        assert recipe.start("w", stage).wait() == 0
    for stage in (4, 5, 6):
        assert recipe.start("w", stage).wait() == 0
    assert recipe.results("w") == recipe.expected


def test_two_runs_in_one_work_directory(recipe):
    runs = [recipe.start("w", stderr=subprocess.PIPE, text=True) for _ in range(2)]
    assert sum("waiting for another run" in run.communicate()[1] for run in runs) == 1
    assert [run.returncode for run in runs] == [0, 0]
    assert recipe.results("w") == recipe.expected
