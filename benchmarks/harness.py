"""What the rows share: trained systems, and fair timing."""

import argparse
import ctypes
import os
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from hwrkit.collection.evaluation.truths import Truth, list_truths
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Sample
from hwrkit.system.characters.model import CharacterModel

RECIPES = Path(__file__).parent.parent / "egs"
HWRKIT = [sys.executable, "-P", "-m", "hwrkit"]
KRAKEN = "kraken==7.1.1"
EACH, A_CALL = "each in a batch (throughput)", "a call (latency)"

T = TypeVar("T")
Work = Callable[[], object]
Side = Callable[[list], Work]  # from some samples to the call on them; only that call is timed


class Row(NamedTuple):
    ours: str
    peer: str
    ratio: float

    def with_errors(self, truth: Sequence[str], ours: Sequence[str], peers: Sequence[str]) -> "Row":
        mine, theirs = (f"{error_percent(truth, labels):.2f}% wrong" for labels in (ours, peers))
        return self.with_notes(mine, theirs)

    def with_notes(self, ours: str, peers: str) -> "Row":
        return Row(f"{self.ours}, {ours}", f"{self.peer}, {peers}", self.ratio)


def error_percent(truth: Sequence[str], labels: Sequence[str]) -> float:
    return 100 * statistics.mean(a != b for a, b in zip(truth, labels, strict=True))


@dataclass(frozen=True, eq=False)
class Workspace:
    folder: Path
    environment: dict[str, str]  # from before the benchmark limited itself to one thread

    @staticmethod
    def add_option(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--work", type=Path, default=Path(__file__).with_name("work"))

    @classmethod
    def on_one_thread(cls, folder: Path) -> Self:
        workspace = cls(folder, dict(os.environ))
        os.environ["OMP_NUM_THREADS"] = "1"
        return workspace

    def trained(self, recipe: str, system: str, *changes: str) -> Path:
        """The model file, trained now unless it is up to date. A change is KEY=VALUE."""
        folder, work = RECIPES / recipe, self.folder / recipe
        exp = work / "exp" / ",".join([system, *changes])
        last_stage = 1 if changes else 2
        self.run(folder / "run.sh", "--work", work, "--systems", system, "--stop-stage", last_stage)
        if changes:
            conf, options = folder / f"conf/{system}.yaml", [f"--set={each}" for each in changes]
            self.run(RECIPES / "steps/train.sh", *options, conf, work / "data/train", exp)
        return exp / "final.mdl"

    def data(self, recipe: str, name: str) -> DataDir:
        if not (path := self.folder / recipe / "data" / name).exists():
            self.run(RECIPES / recipe / "run.sh", "--work", self.folder / recipe, "--stop-stage", 1)
        return DataDir.read(path)

    def strangers(self) -> dict[str, list[Truth]]:
        """The test pages of each collection of egs/builtin. Missing ones are cloned."""
        local, work = RECIPES / "builtin/local", self.folder / "builtin"
        if not (work / "pages/test").exists():
            self.run(local / "clone_collections.sh", "--use=test", work / "collections")
            chosen = corpus("collections") / "pages.tsv"
            folders = work / "collections", work / "pages"
            self.run(sys.executable, local / "choose_pages.py", "--set=test", chosen, *folders)
        return {each.name: list_truths([str(each)]) for each in sorted(work.glob("pages/test/*"))}

    def labels(self, recipe: str, name: str) -> list[str]:
        return list(self.data(recipe, name).labels().values())

    def samples(self, recipe: str, name: str) -> list[Sample]:
        return [sample for _, sample in self.data(recipe, name).samples()]

    def compiled(self, source: str, *flags: str) -> ctypes.CDLL:
        """A C file of this folder, as a library."""
        library = (self.folder / source).with_suffix(".so").absolute()
        self.run("cc", "-shared", "-fPIC", Path(__file__).with_name(source), *flags, "-o", library)
        return ctypes.CDLL(str(library))

    def run(self, *words: object) -> None:
        if subprocess.run([*map(str, words)], stdout=sys.stderr, env=self.environment).returncode:
            sys.exit(1)


def median_seconds(works: Sequence[Work], runs: int) -> list[float]:
    """The runs are interleaved, so that a drift of the machine's speed hits all alike."""
    seconds = [
        [timeit.timeit(work, "gc.enable()", number=1) for work in works] for _ in range(runs)
    ]
    return [statistics.median(times) for times in zip(*seconds, strict=True)]


def timed(work: Callable[..., T], *arguments: object) -> tuple[T, float]:
    """A call's result, and its seconds."""
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def race(ours: Work, peer: Work, items: int, runs: int = 7, per: str = EACH) -> Row:
    """Each side does so many `items`. `per` names what the time is."""
    mine, theirs = (1e6 * seconds / items for seconds in median_seconds([ours, peer], runs))
    return Row(f"{mine:.2f} us {per}", f"{theirs:.2f} us {per}", theirs / mine)


def calling(predict: Callable[[list], object]) -> Side:
    return lambda samples: partial(predict, samples)


def scoring(model: CharacterModel) -> Side:
    """Without its front end."""
    return lambda samples: partial(model.scorer.score, model.features(samples))


def both_ways(ours: Side, peer: Side, samples: list, first: str, runs: int = 7) -> Row:
    """With a call for each sample, and with one for all. The ratio is that of the `first`."""

    def one_by_one(side: Side) -> Work:
        calls = [side([sample]) for sample in samples]
        return lambda: [call() for call in calls]

    rows = {
        A_CALL: race(one_by_one(ours), one_by_one(peer), len(samples), runs, A_CALL),
        EACH: race(ours(samples), peer(samples), len(samples), runs, EACH),
    }
    row, (other,) = rows.pop(first), rows.values()
    return row.with_notes(other.ours, other.peer)


def check(agrees: object, what: str) -> None:
    if not agrees:
        sys.exit(f"run.sh: {what}, so the timing would mean nothing.")


def corpus(name: str) -> Path:
    if not (folder := Path(os.environ.get("HWRKIT_CORPORA", ""), name)).is_dir():
        sys.exit(f"run.sh: this row needs the corpus {name}. Set HWRKIT_CORPORA.")
    return folder


def debian_packages(*names: str) -> None:
    """Install the peers that are missing, if this user may."""
    if subprocess.run(["sh", "-c", f"dpkg -s {' '.join(names)}"], capture_output=True).returncode:
        install = f"apt-get update -qq && apt-get install -y -qq {' '.join(names)}"
        if subprocess.run(["sh", "-c", install], stdout=sys.stderr).returncode:
            sys.exit(f"run.sh: this row needs {' and '.join(names)}. Install them as root.")


def cost_of(*words: object) -> tuple[float, float]:
    """A program's seconds and peak megabytes. A small parent keeps this process's memory out."""
    parent = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", parent, *HWRKIT, *map(str, words)])
    return time.perf_counter() - start, int(kilobytes) / 1000


def peak_megabytes(setup: str, work: str) -> float:
    """How far the Python code `work` raises a fresh process's peak memory above `setup`'s use."""
    script = f"""
def kilobytes(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field))
{setup}
with open("/proc/self/clear_refs", "w") as reset_peak:
    reset_peak.write("5")
before = kilobytes("VmRSS")
{work}
print(kilobytes("VmHWM") - before)
"""
    return int(subprocess.check_output([sys.executable, "-P", "-c", script])) * 1024 / 1e6
