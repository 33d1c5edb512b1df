"""A regular expression as an automaton, by Thompson's construction.

The libraries that make automata cannot stop at a size, and know only ASCII's letters.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from hwrkit.errors import HwrkitError
from hwrkit.search.pattern_syntax import Anchor, Choice, Item, OneOf, Repeat, parse
from hwrkit.text.normal_forms import in_letters

MAX_NODES = 10_000
MAX_WORK = 3_000_000  # visits to nodes, while the sets of them are explored
TOO_LARGE = "the pattern makes too large an automaton. Use fewer or smaller repeats."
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
            self._first = self._build(parse(in_letters(pattern)), _ACCEPTING)
        except (re.error, OverflowError, RecursionError) as error:
            raise HwrkitError(f"the pattern {pattern} is not valid: {error}. Correct it.") from None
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
        """Find the nodes that a state leads to without taking a character.

        The state None is the start.
        """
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

    def _build(self, item: Item, after: int) -> int:
        """Add nodes for a parsed item that lead on to `after`, and return the first."""
        match item:
            case OneOf(matches):
                return self._node([after], list(filter(matches, self._alphabet)))
            case Anchor(side):
                node = self._node([after])
                self._anchors[node] = side
                return node
            case Choice(branches):
                firsts = [self._in_a_row(branch, after) for branch in branches]
                return self._node(firsts) if firsts[1:] else firsts[0]
            case Repeat():
                return self._repeat(item, after)

    def _in_a_row(self, items: Sequence[Item], after: int) -> int:
        for item in reversed(items):
            after = self._build(item, after)
        return after

    def _repeat(self, repeat: Repeat, after: int) -> int:
        first = after
        if repeat.most is None:
            first = self._node([after])
            self._leads[first].append(self._build(repeat.item, first))
        else:
            for _ in range(repeat.most - repeat.least):
                first = self._node([self._build(repeat.item, first), after])
        for _ in range(repeat.least):
            first = self._node([self._build(repeat.item, first)])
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
