"""What the program `decode` asks of a kind's `decoding` module, and what it gets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple

from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import TableWriter


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `decode`. Each kind refuses those of the others before it starts."""

    source: DataDir | str  # or an rspecifier of features
    model_name: str  # for errors
    count: int  # of guesses for each sample
    scores: TableWriter | None
    unit: str
    reject: bool
    pattern: str | None
    words: Sequence[str] | None
    words_name: str | None  # for errors
    ctm: IO[bytes] | None


class Decoded(NamedTuple):
    """The answer for a sample or a word: its labels or words, and its (text, confidence) pairs."""

    key: str
    hypothesis: Iterable[str]
    guesses: Iterable[tuple[str, float]]
