"""A word n-gram that a search over characters can use: it comes with a trie of its words."""

import sys
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, require, starts_of, take
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import SPECIAL, Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.text.symbols import is_letter, is_mark
from hwrkit.text.words import letter_runs


class WordModel(NamedTuple):
    """An n-gram over runs of letters in lower case, and the trie that spells them.

    The trie's nodes are numbered breadth first, so arc i leads to node i + 1.
    """

    ngrams: Automaton
    trie_starts: Array  # (nodes + 1,), into the arcs
    trie_letters: Array  # (nodes - 1,): code points, which rise in each node
    trie_tokens: Array  # (nodes,): the token of the word that ends there, or 0 for <unk>

    @classmethod
    def estimate(cls, sentences: Sequence[str], order: int, max_ngrams: int) -> Self | None:
        """Estimate the model, or give None if no word occurs twice."""
        split = [letter_runs(sentence.lower()) for sentence in sentences]
        counts = Counter(word for words in split for word in words)
        words = sorted(word for word, count in counts.most_common(max_ngrams // 4) if count > 1)
        if not words:
            return None
        prefixes = {word[:end] for word in words for end in range(len(word) + 1)}
        nodes = sorted(prefixes, key=lambda prefix: (len(prefix), prefix))
        number_of = {prefix: number for number, prefix in enumerate(nodes)}
        parents = [number_of[prefix[:-1]] for prefix in nodes[1:]]
        tokens = np.zeros(len(nodes), np.int32)
        tokens[[number_of[word] for word in words]] = len(SPECIAL) + np.arange(len(words))
        return cls(
            estimate(Sentences.of_words(split, words), order, max_ngrams).automaton(),
            starts_of(np.bincount(parents, minlength=len(nodes))),
            np.array([ord(prefix[-1]) for prefix in nodes[1:]], np.int32),
            tokens,
        )

    def arrays(self) -> Arrays:
        trie = {name: getattr(self, name).astype(np.int32) for name in self._fields[1:]}
        return {**self.ngrams.packed(), **trie}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """Rebuild it from a model file's arrays, and check them."""
        ngrams = Automaton.unpacked(arrays)
        letters = take(arrays, "trie_letters", np.int32, None)
        starts = take(arrays, "trie_starts", np.int32, len(letters) + 2).astype(np.int64)
        tokens = take(arrays, "trie_tokens", np.int32, len(letters) + 1)
        require(
            len(letters) and 0 <= starts.min() <= starts.max() <= len(letters)
            and 0 <= letters.min() <= letters.max() <= sys.maxunicode
            and 0 <= tokens.min() <= tokens.max() < ngrams.starts[1],
            "the trie of words does not fit its arcs",
        )  # fmt: skip
        return cls(ngrams, starts, letters, tokens)

    def letters_of(self, alphabet: Sequence[str]) -> Array:
        """Give each symbol its code point in the trie, or -1 if it ends a word.

        Marks end words in a trie that has none, as they did when older models were trained.
        """
        has_marks = any(is_mark(chr(code)) for code in set(self.trie_letters.tolist()))
        codes = [
            ord(symbol.lower()[0])
            if is_letter(symbol) and (has_marks or not is_mark(symbol))
            else -1
            for symbol in alphabet
        ]
        return np.array(codes, np.int32)
