"""The posteriorgram of a line: the likely symbols of each frame, in their search form.

An *entry* is a symbol and its *cost*: how far its log posterior lies below the frame's best, in
steps. A frame's first entry is its best, and only that has the cost 0. The frames read as CTC's do.

A line ends in a frame for its break, which is a space, or a blank if a hyphen splits a word there.
So the posteriorgrams of a page's lines can be laid end to end.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.text.search_form import HYPHENS, search_form_of
from hwrkit.text.words import word_spans

BLANK, WALL, SPACE = 0, 1, ord(" ")  # symbols; the others are code points. No match crosses a wall
STEPS = 8  # in a nat
FLOOR = 10 * STEPS  # the cost of a symbol that a frame does not list
INDEX_DEPTH = 8  # entries for each symbol of a reading, apart from the frames' best
UNMARKED_SPLIT = 0.01  # the chance that a word is split with no hyphen
HYPHEN_SPLITS = 0.8  # the chance that a hyphen at the end of a line is part of no word

A_WALL = np.array([[WALL, 0]], np.uint32)


class Posteriorgram(NamedTuple):
    entries: Array  # uint32 (entries, 2)
    word_frames: Array  # (words, 2): the first and the last frame of each word of the reading

    @classmethod
    def of_scores(
        cls, scores: Array, alphabet: tuple[str, ...], text: str, peaks: Array, depth: int
    ) -> Self:
        """Fold and prune a CTC network's (frames, units) log posteriors.

        `text` is the line's reading, and `peaks` the frame of each of its symbols. About `depth`
        entries are kept for each of those.
        """
        fold = _Fold.of(alphabet)
        chances = np.exp(scores)
        folded = _with_break(chances @ fold.first, chances[:, fold.hyphens].sum(axis=1))
        # A symbol that folds to two gets a second frame.
        best = scores.argmax(axis=1)
        doubled = np.flatnonzero(fold.second[best] * (best != np.append(best[1:], -1)))
        seconds = fold.second[best[doubled], None] == np.arange(folded.shape[1])
        folded = np.insert(folded, doubled + 1, seconds, axis=0)
        origins = np.insert(np.arange(len(scores) + 1), doubled + 1, doubled)

        logs = np.log(folded + 1e-30)
        costs = np.rint(STEPS * (logs.max(axis=1, keepdims=True) - logs)).clip(1, FLOOR)
        costs[np.arange(len(costs)), logs.argmax(axis=1)] = 0
        costs, origins = _merged(costs, origins, depth * (len(text) + 2))
        frames, columns = np.nonzero(costs < FLOOR)
        order = np.lexsort((costs[frames, columns], frames))
        entries = np.column_stack([fold.symbols[columns], costs[frames, columns]])[order]
        ends = np.array([(start, end - 1) for start, end in word_spans(text)], int).reshape(-1, 2)
        word_frames = np.searchsorted(origins, peaks[ends], "right") - 1
        return cls(entries.astype(np.uint32), word_frames)

    @classmethod
    def of_text(cls, text: str) -> Self:
        """Make the posteriorgram that says just this text. Each edit then costs the floor."""
        entries, firsts = entries_of_text(text)
        spans = [
            (firsts[start], max(firsts[end] - 2, firsts[start])) for start, end in word_spans(text)
        ]
        return cls(np.array(entries, np.uint32), np.array(spans, int).reshape(-1, 2))


def entries_of_text(text: str) -> tuple[list[tuple[int, int]], list[int]]:
    """Spell a line as entries. Also gives the first frame of each symbol, and of the line's end."""
    is_split = len(text) > 1 and text[-1] in HYPHENS and not text[-2].isspace()
    hyphens = {len(text) - 1 if is_split else -1, 0 if text.startswith(tuple(HYPHENS)) else -1}
    entries = [(BLANK, 0)]
    firsts = []
    for place, symbol in enumerate(text):
        firsts.append(len(entries))
        for letter in "" if place in hyphens else search_form_of(symbol):
            entries += [(ord(letter), 0), (BLANK, 0)]
    firsts.append(len(entries))
    return entries + ([(BLANK, 0), (SPACE, 1)] if is_split else [(SPACE, 0)]), firsts


def count_frames(entries: Array) -> int:
    return len(entries) - int(np.count_nonzero(entries[:, 1]))


def pack(entries: Array) -> bytes:
    """Encode entries as UTF-8, in which one of a Latin letter takes two bytes."""
    return entries.astype("<u4").tobytes().decode("utf-32-le").encode()


def unpack(packed: bytes) -> Array:
    return np.frombuffer(packed.decode().encode("utf-32-le"), "<u4").reshape(-1, 2)


class _Fold(NamedTuple):
    """Takes a model's units to the columns of the search form, which start with blank and space."""

    symbols: Array  # of the columns
    first: Array  # (units, columns): a 1 for the first symbol of each unit's search form
    second: Array  # (units,): the column of the second, or 0
    hyphens: Array  # units

    @staticmethod
    @lru_cache(4)
    def of(alphabet: Sequence[str]) -> "_Fold":
        forms = ["", *map(search_form_of, alphabet)]
        symbols = np.unique([BLANK, SPACE, *map(ord, "".join(forms))])
        first, second = (
            np.searchsorted(symbols, [ord(form[n : n + 1] or "\0") for form in forms])
            for n in (0, 1)
        )
        hyphens = [unit for unit, symbol in enumerate(alphabet, 1) if symbol in HYPHENS]
        ones = first[:, None] == np.arange(len(symbols))
        return _Fold(symbols, ones.astype(np.float32), second, np.array(hyphens, int))


def _with_break(folded: Array, hyphens: Array) -> Array:
    """Move the hyphens at a line's ends into a last frame, which is for the break."""
    letters = np.flatnonzero(folded.argmax(axis=1) > 1)
    first, last = letters[[0, -1]] if len(letters) else (0, len(folded))
    split = HYPHEN_SPLITS * hyphens[last + 1 :].max(initial=0)
    hyphens = hyphens.copy()
    hyphens[first : last + 1] = 0
    folded[:, 0] += hyphens
    folded[:, 1] = (folded[:, 1] - hyphens).clip(0)
    end = np.zeros(folded.shape[1], folded.dtype)
    end[:2] = max(split, UNMARKED_SPLIT), 1 - split
    return np.vstack([folded, end])


def _merged(costs: Array, origins: Array, most: int) -> tuple[Array, Array]:
    """Keep the `most` cheapest entries, and one frame of each run that then has only a blank."""
    ranked = np.sort(costs[(costs > 0) & (costs < FLOOR)])
    if len(ranked) > most:
        costs[:-1][costs[:-1] >= ranked[most]] = FLOOR
    is_blank = (costs[:, 1:] == FLOOR).all(axis=1)
    is_kept = ~(is_blank & np.append(False, is_blank[:-1]))
    return costs[is_kept], origins[is_kept]
