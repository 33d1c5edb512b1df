"""Count the n-grams of millions of tokens, with arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.lm.ngrams import END, START, UNKNOWN
from hwrkit.text.symbols import token_of

SPECIAL = (UNKNOWN, START, END)  # the first three tokens
_START, _END = 1, 2


class Sentences(NamedTuple):
    """All sentences end to end, each from its <s> to its </s>."""

    names: list[str]  # of the tokens
    tokens: Array

    @classmethod
    def of_characters(cls, sentences: Iterable[str]) -> Self:
        """Make each character a token. None may be a control character."""
        text = "".join(f"\1{sentence}\2" for sentence in sentences)
        codes = np.frombuffer(text.encode("utf-32-le"), "<u4")
        present = np.flatnonzero(np.bincount(np.append(codes, [0, _START, _END])))
        names = [token_of(chr(code)) for code in present[3:].tolist()]
        return cls([*SPECIAL, *names], np.searchsorted(present, codes))

    @classmethod
    def of_words(cls, sentences: Iterable[Sequence[str]], vocabulary: Sequence[str]) -> Self:
        """Make each word a token. A word that is not in the vocabulary becomes <unk>."""
        number_of = {word: token for token, word in enumerate(vocabulary, len(SPECIAL))}
        tokens = []
        for sentence in sentences:
            tokens += [_START, *(number_of.get(word, 0) for word in sentence), _END]
        return cls([*SPECIAL, *vocabulary], np.array(tokens))


class Grams(NamedTuple):
    """The n-grams of one length, sorted. Unigram i is token i, and the one 0-gram is number 0."""

    prefixes: Array  # each one's number among the shorter grams, without its last token
    suffixes: Array  # and without its first
    tokens: Array  # its last
    counts: Array
    from_start: Array  # whether its first token is <s>


def count_grams(sentences: Sentences, order: int) -> list[Grams]:
    """Count the n-grams of each length from 1 to `order`, or to that of the longest sentence."""
    tokens = sentences.tokens.astype(np.int64)
    size = len(sentences.names)
    everyone = np.arange(size)
    none = np.zeros(size, np.int64)
    counts = np.bincount(tokens[tokens != _START], minlength=size)
    levels = [Grams(none, none, everyone, counts, everyone == _START)]
    ending_at = tokens  # the number of the gram that ends at each place, or -1
    while len(levels) < order:
        places = 1 + np.flatnonzero((ending_at[:-1] >= 0) & (tokens[1:] != _START))
        if not len(places):
            break
        keys = ending_at[places - 1] * size + tokens[places]
        keys, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
        prefixes, last = np.divmod(keys, size)
        suffixes = np.empty(len(keys), np.int64)
        suffixes[numbers] = ending_at[places]
        levels.append(Grams(prefixes, suffixes, last, counts, levels[-1].from_start[prefixes]))
        ending_at = np.full(len(tokens), -1)
        ending_at[places] = numbers
    return levels
