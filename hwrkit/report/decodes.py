"""A finished decode, sample by sample, and how sure one can be of its error rate."""

import math
from pathlib import Path
from typing import NamedTuple

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.text import from_token, read_text_table

MISSING = "<none>"


class Outcome(NamedTuple):
    """How one sample was read."""

    key: str
    truth: str
    guesses: list[str]  # the best, and perhaps the second
    confidence: float

    @property
    def is_right(self) -> bool:
        return self.guesses[0] == self.truth


def read_outcomes(data: DataDir, folder: Path) -> list[Outcome]:
    """Read how each sample was decoded.

    A letter of a word has the word's confidence. A sample without a line counts as wrong.
    """
    nbest = read_text_table(folder / "nbest") if (folder / "nbest").exists() else {}
    # Each line of an n-best file of single samples starts as its hypothesis does.
    has_hyp = (folder / "hyp").exists()
    words = data.words
    outcomes = []
    hyp = nbest if nbest and not (has_hyp or words) else read_text_table(folder / "hyp")
    letters = {key: iter(value.split()) for key, value in hyp.items()}
    if not hyp.keys() & set(words.values() or data.keys):
        raise HwrkitError(
            f"{folder / 'hyp'}: has no key of {data.path}. Give the data that was decoded."
        )
    for key, truth in data.labels().items():
        line = words.get(key, key)
        fields = nbest.get(line, f"{MISSING} 0").split()
        guesses = [next(letters.get(line, iter(())), MISSING), *([] if words else fields[2:3])]
        try:
            outcomes.append(Outcome(key, truth, [*map(from_token, guesses)], float(fields[1])))
        except (IndexError, ValueError):
            raise HwrkitError(
                f"{folder / 'nbest'}, key {line}: has no confidence. Decode again."
            ) from None
    return outcomes


# SciPy has these two, but scipy.stats takes longer to import than most reports take to write.


def mcnemar(only_first: int, only_second: int) -> float:
    """Run McNemar's test.

    Returns the chance of so uneven a split of the disagreements, if both systems were equally good.
    """
    n = only_first + only_second
    logs = (
        math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
        for k in range(min(only_first, only_second) + 1)
    )
    return min(2 * sum(math.exp(value - n * math.log(2)) for value in logs), 1)
