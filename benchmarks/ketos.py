"""How soon `hwrkit train` reaches the dev error that kraken's `ketos train` has after 30 minutes.

Both get one thread, and are timed by the processor time that they use.
"""

import re
import resource
import subprocess
import sys
from pathlib import Path

from PIL import Image
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.io.data_dir import DataDir

from harness import KRAKEN, Row, Workspace, check

PEER_SECONDS = 1800
OUR_EPOCHS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # each is a training of its own
WATCHED_LINES = 4  # for ketos to validate on, so that its time goes into training


def as_files(data: DataDir, folder: Path) -> list[str]:
    """Write NAME.png and NAME.gt.txt, and return the images' paths."""
    folder.mkdir(parents=True, exist_ok=True)
    texts, paths = data.transcripts(), []
    for number, (key, image) in enumerate(data.samples()):
        Image.fromarray(image).save(path := folder / f"{number}.png")
        path.with_suffix(".gt.txt").write_text(texts[key])
        paths.append(str(path.absolute()))
    return paths


def ketos_error(workspace: Workspace, train: DataDir, dev: DataDir) -> float:
    """With its default network and settings. It has its own environment, for its own pins."""
    folder, venv = workspace.folder / "ketos", workspace.folder / "kraken-venv"
    if not (venv / "bin/ketos").exists():
        subprocess.check_call([sys.executable, "-m", "venv", venv])
        subprocess.check_call([venv / "bin/pip", "install", "--quiet", KRAKEN], stdout=sys.stderr)
    ketos = [venv / "bin/ketos", "--device=cpu", "--threads=1", "--workers=0", "--seed=0"]
    if not (trained := folder / "trained").exists():
        lists = {"train": as_files(train, folder / "lines"), "dev": as_files(dev, folder / "dev")}
        for name, paths in {**lists, "watched": lists["dev"][:WATCHED_LINES]}.items():
            (folder / f"{name}.txt").write_text("\n".join(paths))
        options = ["--format-type=path", "--quit=fixed", "--epochs=100", "--freq=0.02"]
        options += ["-t", "train.txt", "-e", "watched.txt", "--output=checkpoints"]
        with open(folder / "train.log", "w") as log:
            code = subprocess.call(
                [*ketos, "train", *options],
                cwd=folder,
                stdout=log,
                stderr=log,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, [PEER_SECONDS] * 2),
            )
        check(code < 0, f"ketos ended early, see {log.name}")
        trained.touch()
    if not (report := folder / "report.txt").exists():
        last = max(folder.glob("checkpoints/*.ckpt"), key=lambda path: path.stat().st_mtime)
        weights = folder / "last.safetensors"
        subprocess.check_call([*ketos, "convert", "-o", weights, last], stdout=sys.stderr)
        test = [*ketos, "test", "--format-type=path", "-m", weights, "-e", folder / "dev.txt"]
        report.write_bytes(subprocess.check_output(test))
    counts = dict(map(reversed, re.findall(r"(\d+)\s+(Characters|Errors)", report.read_text())))
    return int(counts["Errors"]) / int(counts["Characters"])


def training_vs_kraken(workspace: Workspace) -> Row:
    """Our time holds the start, reading the lines, and a language model that is not used."""
    train, dev = workspace.data("iam", "train"), workspace.data("iam", "dev_unseen")
    goal, path = ketos_error(workspace, train, dev), workspace.folder / "race.mdl"
    images, texts = workspace.samples("iam", "dev_unseen"), [*dev.transcripts().values()]
    for epochs in OUR_EPOCHS:
        options = [f"--set=training.{each}" for each in (f"epochs={epochs}", "held_out=0")]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.check_call(["hwrkit", "train-model", *options, "preset:lines", train.path, path])
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = sum(after[:2]) - sum(before[:2])
        read = hwrkit.load(path, {"search.use_lm": False}).predict(images)
        error = sum(map(Levenshtein.distance, read, texts)) / sum(map(len, texts))
        if error <= goal:
            break
    check(error <= goal, "hwrkit never reached the peer's error")
    ours, peer = f"{seconds:.0f} s, {error:.1%} wrong", f"{PEER_SECONDS} s, {goal:.1%} wrong"
    return Row(ours, peer, PEER_SECONDS / seconds)
