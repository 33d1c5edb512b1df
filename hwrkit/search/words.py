"""Read words from the scores of their letters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, take, unpack_strings
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.ngrams import END, Entry, NGrams
from hwrkit.search._words import WordSearch
from hwrkit.search.options import Search

FLOOR = -1e4  # so that a letter that a first pass has cut does not drown the others in rounding


class WordGuess(NamedTuple):
    """One reading of a word, as a label for each of its samples."""

    letters: tuple[str, ...]
    confidence: float  # its share among the words that the search kept

    @property
    def text(self) -> str:
        return "".join(self.letters)


def checked_language(arrays: Arrays) -> Arrays:
    """Check a model's language model and word list, each of which it may lack."""
    language = Automaton.from_arrays(arrays)._asdict() if "starts" in arrays else {}
    if "word_list" in arrays:
        language["word_list"] = take(arrays, "word_list", np.uint8, None)
        unpack_strings(language["word_list"])
    return language


class WordReader:
    """Combines the letters' posteriors with a model's language model and word list."""

    def __init__(self, labels: tuple[str, ...], language: Arrays, options: Search) -> None:
        self._labels = labels
        self._options = options
        self._uses_model = "starts" in language and options.rule != "none"
        flat = NGrams(1, {(END,): Entry(0)})
        automaton = Automaton.from_arrays(language) if self._uses_model else Automaton.of(flat)
        self._search = WordSearch(automaton, automaton.tokens_of(labels))
        listed = (
            unpack_strings(language["word_list"])
            if "word_list" in language and options.word_list
            else []
        )
        self._has_list = bool(listed)
        self._words_of_length = spelled(listed, labels)

    def fits_no_listed_word(self, length: int) -> bool:
        """Tell whether no listed word has that length. Such a word is searched for freely."""
        return self._has_list and length not in self._words_of_length

    def read(self, log_posteriors: Array, count: int) -> list[WordGuess]:
        """Find the best `count` words for the (letters, classes) of one word."""
        options = self._options
        scores = np.maximum(log_posteriors, FLOOR, order="C")
        weight = options.lm_weight * self._uses_model
        if (listed := self._words_of_length.get(len(scores))) is not None:
            words, totals = self._search.listed(scores, weight, listed)
        elif options.rule == "greedy":
            words, totals = self._search.greedy(scores, options.greedy_weight * self._uses_model)
        else:
            words, totals = self._search.beam(scores, weight, max(options.beam, count))
        shares = np.exp(totals - np.logaddexp.reduce(totals))
        return [
            WordGuess(tuple(self._labels[letter] for letter in words[best]), float(shares[best]))
            for best in np.argsort(-totals, kind="stable")[:count]
        ]


def by_word(
    scored: Iterable[tuple[list[str], Array]], word_of: Mapping[str, str]
) -> Iterator[tuple[str, Array]]:
    """Regroup batches of (keys, rows) into the rows of each word."""
    rows = (pair for keys, matrix in scored for pair in zip(keys, matrix, strict=True))
    for word, letters in groupby(rows, lambda pair: word_of[pair[0]]):
        yield word, np.array([row for _, row in letters])


def spelled(words: list[str], labels: tuple[str, ...]) -> dict[int, Array]:
    """Spell the words that `labels` can, if need be in lower case.

    Returns their classes, by length.
    """
    class_of = {label: index for index, label in enumerate(labels)}
    found = defaultdict(set)
    for word in words:
        classes = tuple(class_of.get(letter, class_of.get(letter.lower(), -1)) for letter in word)
        if -1 not in classes:
            found[len(classes)].add(classes)
    return {length: np.array(sorted(group), np.int32) for length, group in found.items()}
