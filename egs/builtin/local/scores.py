"""Score readings against transcripts that are other people's. Both sides are folded first."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from conventions import folded
from rapidfuzz.distance import Levenshtein


def line_error_rate(truths: Sequence[str], texts: Sequence[str]) -> float:
    """Give the share of characters that are wrong, in lines that pair up."""
    pairs = [(folded(truth), folded(text)) for truth, text in zip(truths, texts, strict=True)]
    return sum(Levenshtein.distance(*pair) for pair in pairs) / sum(len(t) for t, _ in pairs)


def stretch_error_rate(pages: Iterable[tuple[Sequence[str], str]]) -> float:
    """Do the same for pages without geometry, each of which is its true lines and its text.

    A true line is compared with the stretch of the text that fits it best.
    """
    pairs = [(folded(truth), folded(text)) for truths, text in pages for truth in truths]
    return sum(_distance_within(*pair) for pair in pairs) / sum(len(t) for t, _ in pairs)


def word_f(pages: Iterable[tuple[Sequence[str], str]]) -> float:
    """Give the F-measure of each page's words as a bag, which punishes invented text."""
    shared = total = 0
    for truths, text in pages:
        true, found = (Counter(folded(each).split()) for each in (" ".join(truths), text))
        shared += (true & found).total()
        total += true.total() + found.total()
    return 2 * shared / total


def _distance_within(truth: str, text: str) -> int:
    symbols = np.array([*map(ord, text)], int)
    places = np.arange(len(text) + 1)
    costs = np.zeros_like(places)  # of the best match that ends at each place; it starts anywhere
    for symbol in truth:
        replaced = costs[:-1] + (symbols != ord(symbol))
        costs += 1
        np.minimum(costs[1:], replaced, out=costs[1:])
        costs = np.minimum.accumulate(costs - places) + places
    return int(costs.min())
