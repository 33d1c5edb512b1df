"""A regular expression as an automaton, by Thompson's construction.

Python's own parser reads it, so it means just what it does to `re.fullmatch`. The libraries that
make automata cannot stop at a size, and know only ASCII's letters.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from re import _compiler, _parser  # type: ignore[attr-defined]
from typing import Any

from hwrkit.errors import HwrkitError

MAX_NODES = 10_000
MAX_WORK = 3_000_000  # visits to nodes, while the sets of them are explored
TOO_LARGE = "the pattern makes too large an automaton. Use fewer or smaller repeats."
_ONE_CHARACTER = ("LITERAL", "NOT_LITERAL", "IN", "ANY")
_ANCHORS = {
    "AT_BEGINNING": "start",
    "AT_BEGINNING_STRING": "start",
    "AT_END": "end",
    "AT_END_STRING": "end",
}
_ACCEPTING = 0  # a node


class Pattern:
    """An `Acceptor`, whose states are sets of nodes.

    A node either takes one of some characters, or leads on to others without taking any.
    """

    def __init__(self, pattern: str, alphabet: Sequence[str]) -> None:
        self._alphabet = alphabet
        self._takes: list[list[str] | None] = [[]]
        self._leads: list[list[int]] = [[]]
        self._anchors: dict[int, str] = {}
        self._work = 0
        try:
            tree = _parser.parse(unicodedata.normalize("NFC", pattern))
            first = self._build(tree, tree.state.flags, _ACCEPTING)
        except (re.error, OverflowError, RecursionError) as error:
            raise HwrkitError(f"the pattern {pattern} is not valid: {error}. Correct it.") from None
        self._first = first
        self.start: Hashable = None

    def moves(self, state: frozenset[int] | None) -> Mapping[str, Hashable]:
        targets = defaultdict(set)
        for node in self._reachable(state, at_end=False):
            for character in self._takes[node] or ():
                targets[character].add(self._leads[node][0])
            self._spend(len(self._takes[node] or ()))
        return {character: frozenset(nodes) for character, nodes in targets.items()}

    def accepts(self, state: frozenset[int] | None) -> bool:
        return _ACCEPTING in self._reachable(state, at_end=True)

    def _reachable(self, state: frozenset[int] | None, at_end: bool) -> set[int]:
        """Without taking a character. The state None is the start."""
        passable = {None: True, "start": state is None, "end": at_end}
        waiting = [self._first] if state is None else list(state)
        found = set(waiting)
        while waiting:
            node = waiting.pop()
            if self._takes[node] is None and passable[self._anchors.get(node)]:
                waiting += [other for other in self._leads[node] if other not in found]
                found.update(self._leads[node])
        self._spend(len(found))
        return found

    def _build(self, items: Iterable[tuple[Any, Any]], flags: int, after: int) -> int:
        """Add nodes for the parsed items that lead on to `after`, and return the first."""
        for kind, value in reversed(list(items)):
            if kind.name in _ONE_CHARACTER:
                alone = _parser.SubPattern(_parser.State(), [(kind, value)])
                matches = _compiler.compile(alone, flags).fullmatch
                after = self._node([after], list(filter(matches, self._alphabet)))
            elif kind.name == "SUBPATTERN":
                _, added, removed, inner = value
                after = self._build(inner, (flags | added) & ~removed, after)
            elif kind.name == "BRANCH":
                after = self._node([self._build(inner, flags, after) for inner in value[1]])
            elif kind.name in ("MAX_REPEAT", "MIN_REPEAT"):
                least, most, inner = value
                after = self._repeat(least, most, inner, flags, after)
            elif kind.name == "AT" and value.name in _ANCHORS:
                after = self._node([after])
                self._anchors[after] = _ANCHORS[value.name]
            else:
                raise HwrkitError(
                    "the pattern holds a back reference, a look-around, a word boundary or an "
                    "atomic part, which the search cannot follow. Write it without."
                )
        return after

    def _repeat(self, least: int, most: int, items: Any, flags: int, after: int) -> int:
        first = after
        if most == _parser.MAXREPEAT:
            first = self._node([after])
            self._leads[first].append(self._build(items, flags, first))
        else:
            for _ in range(most - least):
                first = self._node([self._build(items, flags, first), after])
        for _ in range(least):
            first = self._node([self._build(items, flags, first)])
        return first

    def _node(self, leads: list[int], takes: list[str] | None = None) -> int:
        if len(self._leads) >= MAX_NODES:
            raise HwrkitError(TOO_LARGE)
        self._leads.append(leads)
        self._takes.append(takes)
        return len(self._leads) - 1

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise HwrkitError(TOO_LARGE)
