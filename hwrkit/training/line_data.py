"""The lines that a model can learn from, and the text that its language model learns from."""

import logging
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import choose_held_out, choose_unseen, partition
from hwrkit.io.text import tidy_text
from hwrkit.lm.text import in_pieces, spelled_with
from hwrkit.system.line_model import LineModel
from hwrkit.system.line_system import LineSystem
from hwrkit.system.pipeline import KeyedBatch

log = logging.getLogger(__name__)

MAX_HELD_OUT = 400  # lines, which are plenty to tune and calibrate on


def hold_out(system: LineSystem, data: DataDir) -> tuple[DataDir, DataDir]:
    """A dev set, which may be empty, and the rest. If it can, dev has only texts that are new."""
    share = min(system.training.held_out, MAX_HELD_OUT / len(data))
    lines = replace(data, has_lines=True)
    dev, rest = partition(lines, choose_held_out(lines, share, system.training.seed))
    unseen = choose_unseen(dev, rest)
    return partition(lines, unseen) if 3 * len(unseen) >= len(dev) else (dev, rest)


def alphabet_of(data: DataDir) -> tuple[str, ...]:
    """The characters of the transcripts, sorted. Refuses a script that runs from right to left."""
    texts = [text for text in data.transcripts().values() if text]
    forwards = [text for text in texts if not _runs_backwards(text)]
    if 2 * len(forwards) <= len(texts) or not texts:
        cause = "run from right to left, which hwrkit cannot read" if texts else "are all empty"
        raise HwrkitError(
            f"{data.path}: the transcripts {cause}. Give left-to-right lines of text."
        )
    return tuple(sorted(set("".join(forwards))))


def sentences_of(data: DataDir, alphabet: Iterable[str]) -> list[str]:
    """The transcripts, and the data's running text as far as the alphabet spells it."""
    transcripts = [
        text for text in data.transcripts().values() if text and not _runs_backwards(text)
    ]
    return transcripts + in_pieces(spelled_with(tidy_text(data.lm_text), alphabet))


def why_unusable(model: LineModel, text: str, rows: int) -> str | None:
    """Why the model cannot learn from a transcript with so many rows of features, if it cannot."""
    if not text:
        return "its transcript is empty"
    if _runs_backwards(text):
        return "its transcript runs from right to left"
    if unknown := set(text).difference(model.labels):
        return f"the model has no character {min(unknown)!r}"
    if rows == 1:
        return "its sample is blank"
    if model.scorer.frames(rows) < model.scorer.topology.fewest_frames(model.symbols_of(text)):
        return "its transcript is too long for its writing"
    return None


def is_usable(model: LineModel, key: str, text: str, rows: int) -> bool:
    """Names the line if it is not."""
    if reason := why_unusable(model, text, rows):
        log.warning("skipped %s: %s", key, reason)
    return not reason


def usable_lines(
    model: LineModel, batches: Iterable[KeyedBatch], transcripts: Mapping[str, str]
) -> Iterator[KeyedBatch]:
    """The batches without the other lines, which are named."""
    for keys, features in batches:
        if missing := [key for key in keys if key not in transcripts]:
            raise HwrkitError(
                f"the key {missing[0]} has features but no transcript. "
                "Give the data directory that the features were made from."
            )
        pairs = enumerate(zip(keys, features.lengths.tolist(), strict=True))
        kept = [i for i, (key, rows) in pairs if is_usable(model, key, transcripts[key], rows)]
        if len(kept) == len(keys):
            yield keys, features
        elif kept:
            yield [keys[i] for i in kept], features.take(np.array(kept))


def nothing_to_learn(place: object) -> HwrkitError:
    return HwrkitError(f"{place}: every line was skipped. Check the samples and the transcripts.")


def _runs_backwards(text: str) -> bool:
    return any(unicodedata.bidirectional(character) in ("R", "AL") for character in set(text))
