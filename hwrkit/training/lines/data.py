"""The lines that a model can learn from, and the text that its language model learns from."""

import logging
import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import choose_held_out, choose_unseen, partition
from hwrkit.lm.prose import in_pieces
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.pipeline import KeyedBatch
from hwrkit.text.direction import Direction, main_direction
from hwrkit.text.normal_forms import spelled_with, tidy_text
from hwrkit.text.symbols import alphabet_of

log = logging.getLogger(__name__)

MAX_NAMED = 5  # of the lines that are skipped for one reason
MAX_LANGUAGE_SYMBOLS = 4_000_000  # of transcripts, for the language model; more take gigabytes
MIN_PAGES = 4  # or writers, from which whole ones are held out, since a page's lines look alike
MAX_HELD_OUT = 400  # lines, which are plenty to tune and calibrate on


def hold_out(system: LineSystem, data: DataDir) -> tuple[DataDir, DataDir]:
    """Split the data into a dev set, which may be empty, and the rest.

    If it can, dev has only texts that are new.
    """
    share = min(system.training.held_out, MAX_HELD_OUT / len(data))
    lines = replace(data, has_lines=True)
    dev, rest = partition(lines, choose_held_out(lines, share, system.training.seed, MIN_PAGES))
    unseen = choose_unseen(dev, rest)
    return partition(lines, unseen) if 3 * len(unseen) >= len(dev) else (dev, rest)


def alphabet_in(data: DataDir) -> tuple[str, ...]:
    """Collect the alphabet of the transcripts."""
    if not (alphabet := alphabet_of(data.transcripts().values())):
        raise HwrkitError(f"{data.path}: the transcripts are all empty. Give lines of text.")
    return alphabet


def direction_in(system: LineSystem, data: DataDir, default: Direction = "ltr") -> Direction:
    """Find the direction of most of the transcripts' letters."""
    direction = main_direction(data.transcripts().values(), default)
    if direction == "rtl" and system.front_end.follows_pen:
        raise HwrkitError(
            f"{data.path}: the transcripts run from right to left, and ink_path follows a pen "
            "that goes to the right. Use --preset=lines."
        )
    return direction


def sentences_of(data: DataDir, alphabet: Iterable[str]) -> list[str]:
    """List the transcripts, and the data's running text as far as the alphabet spells it."""
    transcripts = [text for text in data.transcripts().values() if text]
    every = math.ceil(sum(map(len, transcripts)) / MAX_LANGUAGE_SYMBOLS) or 1
    return transcripts[::every] + in_pieces(spelled_with(tidy_text(data.lm_text), alphabet))


def why_unusable(model: LineModel, text: str, rows: int) -> str | None:
    """Say why the model cannot learn from a transcript and so many rows, or give None."""
    if not (text or model.system.training.learns_empty):
        return "its transcript is empty"
    if unknown := set(text).difference(model.labels):
        return f"the model has no character {min(unknown)!r}"
    if rows == 1:
        return "its sample is blank"
    if model.scorer.frames(rows) < model.scorer.topology.fewest_frames(model.symbols_of(text)):
        return "its transcript is too long for its writing"
    return None


class SkippedLines:
    """Names the first few lines that are skipped for each reason, and counts the others.

    Threads may share it.
    """

    def __init__(self) -> None:
        self._keys: defaultdict[str, set[str]] = defaultdict(set)
        self._lock = threading.Lock()

    def add(self, key: str, reason: str) -> None:
        with self._lock:
            keys = self._keys[reason.partition(" '")[0]]  # whichever character it names
            if key not in keys and len(keys) < MAX_NAMED:
                log.warning("skipped %s: %s", key, reason)
            keys.add(key)

    def report(self) -> None:
        for reason, keys in self._keys.items():
            if len(keys) > MAX_NAMED:
                log.warning("skipped %d more lines, each since %s", len(keys) - MAX_NAMED, reason)


def usable_lines(
    model: LineModel, batches: Iterable[KeyedBatch], transcripts: Mapping[str, str]
) -> Iterator[KeyedBatch]:
    """Yield the batches without the lines that cannot be learned, which are named."""
    skipped = SkippedLines()
    for keys, features in batches:
        if missing := [key for key in keys if key not in transcripts]:
            raise HwrkitError(
                f"the key {missing[0]} has features but no transcript. "
                "Give the data directory that the features were made from."
            )
        kept = []
        for index, (key, rows) in enumerate(zip(keys, features.lengths.tolist(), strict=True)):
            if reason := why_unusable(model, transcripts[key], rows):
                skipped.add(key, reason)
            else:
                kept.append(index)
        if len(kept) == len(keys):
            yield keys, features
        elif kept:
            yield [keys[i] for i in kept], features.take(np.array(kept))
    skipped.report()


def nothing_to_learn(place: object) -> HwrkitError:
    return HwrkitError(f"{place}: every line was skipped. Check the samples and the transcripts.")
