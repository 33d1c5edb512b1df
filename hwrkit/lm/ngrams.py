"""A back-off n-gram model, as an ARPA file describes one."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hwrkit.text.symbols import SPACE_TOKEN, token_of

START, END, UNKNOWN = "<s>", "</s>", "<unk>"

NEVER = -99.0  # ARPA's log of 0
UNLISTED = -7.0  # for a token that a model without <unk> lacks
_LONGEST_SAMPLE = 100

Gram = tuple[str, ...]


class Entry(NamedTuple):
    """Both are logs to base 10."""

    probability: float
    backoff: float = 0.0


@dataclass(frozen=True, eq=False)
class NGrams:
    """A back-off language model. `entries` holds the n-grams of every length up to `order`."""

    order: int
    entries: dict[Gram, Entry]

    @cached_property
    def tokens(self) -> list[str]:
        return [gram[0] for gram in self.entries if len(gram) == 1]

    def log_probability(self, history: Sequence[str], token: str) -> float:
        """Give a token's log probability after a history, to base 10."""
        *context, token = (
            name if (name,) in self.entries else UNKNOWN
            for name in (*history[max(len(history) - self.order + 1, 0) :], token)
        )
        total = 0.0
        for first in range(len(context) + 1):
            if entry := self.entries.get((*context[first:], token)):
                return total + entry.probability
            total += self.entries.get(tuple(context[first:]), Entry(0)).backoff
        return total + UNLISTED

    def word_log_probability(self, letters: Sequence[str]) -> float:
        """Give a word's log probability with its end, to base 10."""
        tokens = [START, *map(token_of, letters), END]
        return sum(
            self.log_probability(tokens[max(i - self.order, 0) : i], tokens[i])
            for i in range(1, len(tokens))
        )

    def perplexity(self, words: Iterable[str]) -> float:
        """Compute the perplexity for each letter, and each end of a word."""
        counts = Counter(words)
        total = sum(count * self.word_log_probability(word) for word, count in counts.items())
        return math.pow(
            10, min(-total / sum(n * (len(word) + 1) for word, n in counts.items()), 300)
        )

    def sample_word(self, generator: random.Random) -> str:
        history = [START]
        letters = [name for name in self.tokens if name not in (START, END, UNKNOWN)]
        while letters and history[-1] != END and len(history) <= _LONGEST_SAMPLE:
            choices = [*letters, END] if len(history) > 1 else letters
            logs = [self.log_probability(history, token) for token in choices]
            highest = max(logs)
            history += generator.choices(choices, [10 ** (value - highest) for value in logs])
        return "".join(token for token in history[1:] if token != END).replace(SPACE_TOKEN, " ")
