"""Answer a query from an index."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from hwrkit.collection.index.store import BLOCK, PageKey, Store, StoredLine, decoding
from hwrkit.confidence.logistic import logistic
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.search.spotting.chain import Chain, Match
from hwrkit.search.spotting.posteriorgram import (
    A_WALL,
    FLOOR,
    STEPS,
    WALL,
    entries_of_text,
    pack,
    unpack,
)
from hwrkit.search.spotting.trigrams import trigram_ranges
from hwrkit.text.search_form import WILDCARD, query_form
from hwrkit.text.words import split_words

LIMIT = 100  # hits, by default
MIN_CONFIDENCE = 0.01  # likewise
MAX_QUERY = 200  # symbols
CANDIDATES = 2000  # lines that are matched, if the trigrams name so many
CANDIDATES_PER_HIT = 5  # the same for a high limit
SPARE_MATCHES = 20
MAX_COST = 0.6 * FLOOR  # of a match, for each symbol
# Of the logistic regression on `evidence`, by egs/builtin/local/measure_search.py --fit.
WEIGHTS = np.array([-2.89, -0.09, -0.94, 2.02, -1.46, 1.8, 1.31, -1.27])


@dataclass(frozen=True, kw_only=True)
class Hit:
    """A place where the ink may say what was asked for.

    Attributes:
        query: As it was given.
        image: The path of the page's image, PDF or TIFF.
        page: Its number in that file, from 1.
        box: The left, top, width and height of the words in pixels. Where they run on into the
            next line, it is that of their first part.
        confidence: The chance that they are what was asked for. It is 1 in a checked line.
        text: The whole line, as it was read or checked.

    Example:
        >>> best = hwrkit.Index("letters.index").search("Darwin")[0]
        >>> print(best.image, best.text)
    """

    query: str
    image: str
    page: int
    box: tuple[int, int, int, int]
    confidence: float
    text: str
    key: PageKey = field(repr=False, compare=False)
    line_box: tuple[int, int, int, int] = field(repr=False, compare=False)  # as `box`
    evidence: Array = field(repr=False, compare=False)


def search(
    store: Store, query: str, limit: int = LIMIT, min_confidence: float = MIN_CONFIDENCE
) -> list[Hit]:
    """Find the likeliest places of a word or a phrase, best first."""
    wanted = checked_query(query)
    chain = Chain(wanted)
    length = len(wanted.replace(WILDCARD, ""))
    with store.reading(), decoding():
        count = max(CANDIDATES, CANDIDATES_PER_HIT * limit)
        scroll = _Scroll(store.lines(_candidates(store, wanted, count)))
        # More than are wanted, since the evidence changes their order.
        matches = chain.matches(
            scroll.entries, limit + limit // 2 + SPARE_MATCHES, MAX_COST * (length + 1)
        )
        places = [*filter(None, map(scroll.place_of, matches))]
        key_of = cache(store.key_of)
        name_of = cache(PageKey.place)
        hits = []
        for place, edits in zip(places, _edits(chain, places), strict=True):
            line = place.line
            evidence = _evidence(place.cost / STEPS, length, edits, line.sureness)
            confidence = float(not edits if place.is_checked else logistic(evidence @ WEIGHTS))
            if confidence and confidence >= min_confidence:
                key = key_of(place.page)
                hits.append(
                    Hit(
                        query=query,
                        image=name_of(key),
                        page=key.number + 1,
                        box=_box_around(place.words),
                        confidence=confidence,
                        text=line.text,
                        key=key,
                        line_box=_box_around(_words_of(line)),
                        evidence=evidence,
                    )
                )
    return sorted(hits, key=lambda hit: -hit.confidence)[:limit]


def checked_query(query: str) -> str:
    """Fold a query, or refuse one that can find nothing."""
    wanted = query_form(query)
    if not wanted.strip(f" {WILDCARD}"):
        raise HwrkitError(f"the query {query!r} has no letter or digit. Give it one.")
    if len(wanted) > MAX_QUERY:
        raise HwrkitError(f"a query has {len(wanted)} symbols. Give up to {MAX_QUERY}.")
    return wanted


def _candidates(store: Store, wanted: str, count: int) -> list[int]:
    """Choose the lines that have most of a query's rarer trigrams, and the line after each."""
    total = store.lines_ever()
    if total <= 2 * count:
        return list(range(total))
    scores = np.zeros(total)
    for first, last in set(trigram_ranges(wanted)):
        lines, paths = store.lines_with(first, last)
        found = np.bincount(lines, paths, total)
        scores += np.log1p(found) * math.log1p(total / (np.count_nonzero(found) + 1))
    best = np.flatnonzero(scores)
    best = best[np.argsort(-scores[best], kind="stable")[:count]]
    unlisted = np.arange(total // BLOCK * BLOCK, total)
    return np.unique(np.concatenate([best, best + 1, unlisted])).tolist()


class _Place(NamedTuple):
    """A match, with its first line."""

    cost: int
    page: int
    line: StoredLine
    words: list[list[int]]  # of that line, as it stores them
    readings: list[str]  # of its words in each line
    is_checked: bool  # all its lines


class _Scroll:
    """The posteriorgrams of some lines end to end, with a wall wherever they are no neighbours."""

    def __init__(self, rows: Sequence[tuple[int, int, StoredLine]]) -> None:
        wall = pack(A_WALL)
        self._parts: list[tuple[int, StoredLine] | None] = []
        following = None
        for number, page, line in rows:
            if (number, page) != following:
                self._parts.append(None)
            self._parts.append((page, line))
            following = number + 1, page
        self._parts.append(None)
        packed = [part[1].entries if part else wall for part in self._parts]
        whole = b"".join(packed)
        self.entries = unpack(whole)
        # The byte of each cost, since UTF-8 gives the symbols between them several lengths.
        codes = np.frombuffer(whole, np.uint8)
        places = np.flatnonzero(codes & 0xC0 != 0x80)[1::2]
        starts = np.cumsum([0, *map(len, packed)])
        self._first_frames = np.searchsorted(places[self.entries[:, 1] == 0], starts).tolist()

    def place_of(self, match: Match) -> _Place | None:
        """Find the words of a match, unless it crosses a wall."""
        first, last = (bisect(self._first_frames, at) - 1 for at in (match.start, match.end - 1))
        found = []
        for index in range(first, last + 1):
            if not (part := self._parts[index]):
                return None
            page, line = part
            words = _words_of(line)
            start, end = (frame - self._first_frames[index] for frame in match[1:])
            chosen = [n for n, word in enumerate(words) if word[1] >= start and word[0] < end]
            if not chosen and first == last:
                chosen = [min(range(len(words)), key=lambda n: abs(words[n][0] - start))]
            if chosen:
                own = slice(chosen[0], chosen[-1] + 1)
                found.append((line, words[own], " ".join(split_words(line.text)[own])))
        if not found:
            return None
        lines, words_of_each, readings = zip(*found, strict=True)
        is_checked = all(line.is_checked for line in lines)
        return _Place(match.cost, page, lines[0], words_of_each[0], [*readings], is_checked)


def _edits(chain: Chain, places: Sequence[_Place]) -> list[int]:
    """Count the edits from each place's reading to the query."""
    parts = [
        [(WALL, 0), *(entry for text in place.readings for entry in entries_of_text(text)[0])]
        for place in places
    ]
    if not parts:
        return []
    costs = chain.ends(np.array([entry for part in parts for entry in part]))[:, 0]
    firsts = np.cumsum([0, *(sum(not cost for _, cost in part) for part in parts[:-1])])
    return np.rint(np.minimum.reduceat(costs, firsts) / FLOOR).astype(int).tolist()


def _evidence(cost: float, length: int, edits: int, sureness: float) -> Array:
    """List the inputs of the regression. `cost` is in nats."""
    per_symbol = cost / length
    return np.array(
        [
            1,
            cost,
            per_symbol,
            math.log(length),
            edits / length,
            not edits,
            sureness,
            sureness * per_symbol,
        ]
    )


def _words_of(line: StoredLine) -> list[list[int]]:
    return np.frombuffer(line.words, "<i4").reshape(-1, 6).tolist()


def _box_around(words: list[list[int]]) -> tuple[int, int, int, int]:
    _, _, lefts, tops, rights, bottoms = zip(*words, strict=True)
    return min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops)
