"""A finished decode of lines: its errors, and how well its words' confidences foretell them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.text import from_token, read_text, read_text_table, split_lines
from hwrkit.report.wer import edit_distance
from hwrkit.search.text_errors import differences, right_words
from hwrkit.text.normal_forms import tidy_text

SHARES = (0.5, 0.8, 0.9, 1.0)


class LineOutcome(NamedTuple):
    """How one line was read. `confidences` are its words', if the decode has a `ctm`."""

    key: str
    truth: str
    text: str
    errors: int  # in characters
    confidences: list[float]


class Surest(NamedTuple):
    """The words with the highest confidences, which are that `share` of all that were read."""

    share: float
    words: int
    wrong: float
    expected: float  # to be wrong, by their confidences


def read_line_outcomes(data: DataDir, folder: Path) -> list[LineOutcome]:
    """Read how each line was decoded. A line without a hypothesis counts as read empty."""
    hyp = read_text_table(folder / "hyp")
    confidences = defaultdict(list)
    if not hyp.keys() & set(data.keys):
        raise HwrkitError(
            f"{folder / 'hyp'}: has no key of {data.path}. Give the data that was decoded."
        )
    if (folder / "ctm").exists():
        for number, key, rest in split_lines(read_text(folder / "ctm")):
            try:
                confidences[key].append(float(rest.split()[4]))
            except (IndexError, ValueError):
                raise HwrkitError(
                    f"{folder / 'ctm'}, line {number}: has no confidence. Decode again."
                ) from None
    outcomes = []
    for key, truth in data.transcripts().items():
        text = tidy_text(from_token(hyp.get(key, "")))
        errors = edit_distance(truth, text).errors
        outcomes.append(LineOutcome(key, truth, text, errors, confidences[key]))
    return outcomes


def surest_words(outcomes: Sequence[LineOutcome]) -> list[Surest]:
    """Measure the errors among the surest words, for each of SHARES.

    It is empty unless every word has a confidence.
    """
    confidences = np.array([value for line in outcomes for value in line.confidences])
    right = np.array([each for line in outcomes for each in right_words(line.truth, line.text)])
    if len(confidences) != len(right) or not len(right):
        return []
    order = np.argsort(-confidences, kind="stable")
    parts = {share: order[: max(round(share * len(order)), 1)] for share in SHARES}
    return [
        Surest(share, len(part), 1 - right[part].mean(), 1 - confidences[part].mean())
        for share, part in parts.items()
    ]


def confusions_of(outcomes: Iterable[LineOutcome]) -> Counter[tuple[str, str]]:
    """Count (written, read) for each run of errors, with a visible sign for a space and for
    nothing.
    """
    runs = (run for line in outcomes for run in differences(line.truth, line.text))
    return Counter((_visible(truth), _visible(text)) for truth, text in runs if truth != text)


def _visible(text: str) -> str:
    return text.replace(" ", "\N{OPEN BOX}") or "\N{EMPTY SET}"
