"""Match a text against posteriorgrams."""

from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.search.spotting._chain import advance
from hwrkit.search.spotting.posteriorgram import BLANK, FLOOR, SPACE, WALL
from hwrkit.text.search_form import WILDCARD

IMPOSSIBLE = 1 << 29
# The kernel's slots:
_BLANK, _SPACE, _WALL, _OTHER_LETTER, _BLANK_OR_SPACE, _BLANK_OR_LETTER, _LETTERS = range(7)


class Match(NamedTuple):
    cost: int
    start: int  # frames
    end: int


class Chain:
    """The states of a text in search form, between two spaces. A wildcard takes any letters."""

    def __init__(self, text: str) -> None:
        spaced = f" {text} "
        letters = sorted({*map(ord, spaced)} - {SPACE, ord(WILDCARD)})
        # Any later symbol is clipped to the last.
        self._slots = np.full(max([SPACE, *letters]) + 2, _OTHER_LETTER, np.int32)
        self._slots[[BLANK, WALL, SPACE]] = _BLANK, _WALL, _SPACE
        self._slots[letters] = _LETTERS + np.arange(len(letters))
        states = []
        for symbol, following in zip(spaced, spaced[1:] + " ", strict=True):
            rest = _BLANK_OR_SPACE if symbol == " " else _BLANK
            if symbol != WILDCARD:
                states.append(
                    (self._slots[ord(symbol)], _BLANK_OR_LETTER if following == WILDCARD else rest)
                )
        self._states = np.array(states, np.int32)

    def ends(self, entries: Array) -> Array:
        """Find the cost and the first frame of the best match that ends at each frame."""
        totals = np.full(self._states.shape, IMPOSSIBLE, np.int32)
        return self._advance(entries, totals, np.zeros_like(totals), restarts=True)

    def matches(self, entries: Array, count: int, max_cost: float) -> list[Match]:
        """Find the best matches that do not overlap, best first."""
        costs, starts = self.ends(entries).T
        # Of the matches that share a start, the first of the cheapest.
        ends = np.flatnonzero(costs <= max_cost)
        ends = ends[np.argsort(costs[ends], kind="stable")]
        ends = ends[np.sort(np.unique(starts[ends], return_index=True)[1])]
        is_taken = bytearray(len(costs))
        found = []
        for cost, start, end in np.column_stack([costs[ends], starts[ends], ends]).tolist():
            if start < end and not any(is_taken[start:end]):
                is_taken[start:end] = b"\1" * (end - start)
                found.append(Match(cost, start, end))
                if len(found) == count:
                    break
        return found

    def through(self, entries: Array, entering: Array) -> tuple[Array, Array]:
        """Match whole lines against every stretch of the text.

        A path may begin after any symbol, at the cost that `entering` has for it. Returns the cost
        of ending with each symbol, and the symbol after which that path began.
        """
        totals = np.full(self._states.shape, IMPOSSIBLE, np.int32)
        totals[:, 1] = entering
        tags = np.arange(len(totals), dtype=np.int32).repeat(2).reshape(-1, 2)
        self._advance(entries, totals, tags, restarts=False)
        best = np.arange(len(totals)), totals.argmin(axis=1)
        return totals[best], tags[best]

    def _advance(self, entries: Array, totals: Array, tags: Array, restarts: bool) -> Array:
        slots = self._slots.take(entries[:, 0], mode="clip")
        costs = entries[:, 1].astype(np.int32)
        return advance(slots, costs, self._states, totals, tags, FLOOR, restarts)
