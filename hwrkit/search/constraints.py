"""Hold the search to a pattern or a list of words, by an automaton over the model's alphabet."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array, pack_strings, starts_of
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import SPECIAL
from hwrkit.lm.ngrams import END, START
from hwrkit.search.patterns import TOO_LARGE, Pattern
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.symbols import token_of

log = logging.getLogger(__name__)

Table = list[dict[str, int]]  # for each state, the next one by character

FORBIDDEN = -5000.0  # a log weight that the search takes for no way at all
MAX_PATTERN_STATES = 20_000


class Acceptor(Protocol):
    """A deterministic automaton whose states are made as they are asked for."""

    start: Hashable

    def moves(self, state: Any) -> Mapping[str, Hashable]:
        """Give the next state for each character that may follow."""

    def accepts(self, state: Any) -> bool: ...


class WordList:
    """One or more of its entries, with single spaces between. Most states are those of a trie."""

    def __init__(self, entries: Iterable[str], alphabet: Sequence[str]) -> None:
        tidy = dict.fromkeys(map(tidy_text, entries))
        known = set(alphabet)
        self._entries = {entry for entry in tidy if entry and known.issuperset(entry)}
        if not self._entries:
            raise HwrkitError("the model's characters spell none of the words. Check the list.")
        if unspelled := [entry for entry in tidy if entry and entry not in self._entries]:
            log.warning(
                "the model cannot spell %d of the listed words, such as %s, for which it lacks %r",
                len(unspelled),
                unspelled[0],
                min(set(unspelled[0]) - known),
            )
        self.start: Hashable = 0
        self.table: Table = [{}]
        self.finals: set[int] = set()
        for entry in sorted(self._entries):
            self._add(entry)
        if " " in known:
            self._allow_more_entries()

    def moves(self, state: int) -> Mapping[str, Hashable]:
        return self.table[state]

    def accepts(self, state: int) -> bool:
        return state in self.finals

    def _add(self, entry: str) -> None:
        table = self.table
        state = 0
        for character in entry:
            state = table[state].setdefault(character, len(table))
            if state == len(table):
                table.append({})
        self.finals.add(state)

    def _allow_more_entries(self) -> None:
        """Let a space lead from the end of an entry back to the start.

        After "New " of both "New" and "New York" it leads two ways, so that takes a state for
        both. Those are made by the subset construction.
        """
        several = {}  # the ways on from a state, where a character has more than one
        for state in self.finals:
            if within := self.table[state].setdefault(" ", 0):
                several[state] = {" ": (0, within)}
        trie = [dict(ways) for ways in self.table] if several else []
        number_of: dict[frozenset[int], int] = {}
        waiting = [(state, frozenset([state])) for state in several]
        for state, members in waiting:  # which grows on the way
            following: dict[str, set[int]] = defaultdict(set)
            for member in members:
                for character, target in trie[member].items():
                    following[character].update(several.get(member, {}).get(character, [target]))
            for character, found in following.items():
                if len(targets := frozenset(found)) > 1 and targets not in number_of:
                    number_of[targets] = len(self.table)
                    waiting.append((len(self.table), targets))
                    if not self.finals.isdisjoint(targets):
                        self.finals.add(len(self.table))
                    self.table.append({})
                self.table[state][character] = number_of.get(targets, min(targets))


class Constraint(NamedTuple):
    """The texts that a search may answer with.

    Its automaton gives an allowed text the weight 0, and any other at most FORBIDDEN.
    """

    automaton: Automaton
    symbols_to_end: Array  # (states,): the fewest that complete a text
    symbols: frozenset[str]  # that any of the texts may have

    @classmethod
    def of(
        cls, alphabet: Sequence[str], pattern: str | None, words: Iterable[str] | None
    ) -> Self | None:
        """Build the constraint for the texts that fit both, or give None if neither is given."""
        acceptors: list[Acceptor] = []
        limit = MAX_PATTERN_STATES
        if words is not None:
            acceptors.append(listed := WordList(words, alphabet))
            limit += 4 * len(listed.table)
        if pattern is not None:
            acceptors.append(Pattern(pattern, alphabet))
        if not acceptors:
            return None
        moves, finals = (
            (listed.table, listed.finals) if pattern is None else _explore(acceptors, limit)
        )
        distances = _distances_to(finals, moves)
        if all(distances[target] < 0 for target in moves[0].values()):
            listed_too = "" if words is None else " and the words"
            raise HwrkitError(
                f"no text in the model's alphabet matches the pattern {pattern}{listed_too}. "
                "See its characters with model-info --field=labels."
            )
        symbols_to_end = np.append(0, distances.clip(0)).astype(np.int32)
        return cls(
            _as_automaton(moves, distances, alphabet), symbols_to_end, frozenset().union(*moves)
        )


def _explore(acceptors: list[Acceptor], limit: int) -> tuple[Table, set[int]]:
    """Find the moves and the final states of the acceptors' product.

    A space is never first, last or double.
    """
    states = [(True, *(acceptor.start for acceptor in acceptors))]
    number_of = {}  # without the start, which is final if the empty text is allowed
    moves: Table = []
    finals = set()
    for number, (after_space, *parts) in enumerate(states):  # which grows on the way
        if len(states) > limit:
            raise HwrkitError(TOO_LARGE)
        pairs = list(zip(acceptors, parts, strict=True))
        if all(each.accepts(part) for each, part in pairs) and not (after_space and number):
            finals.add(number)
        ways = [each.moves(part) for each, part in pairs]
        moves.append({})
        common = set(ways[0]).intersection(*ways[1:])
        for character in sorted(common - {" "} if after_space else common):
            target = (character == " ", *(way[character] for way in ways))
            if target not in number_of:
                number_of[target] = len(states)
                states.append(target)
            moves[-1][character] = number_of[target]
    return moves, finals


def _arcs(moves: Table) -> tuple[Array, Array]:
    """List the source and the target of every move."""
    sources = np.repeat(np.arange(len(moves)), [*map(len, moves)])
    return sources, np.fromiter(chain.from_iterable(map(dict.values, moves)), int)


def _distances_to(finals: set[int], moves: Table) -> Array:
    """Count the moves from each state to a final one. It is -1 if none can be reached."""
    sources, targets = _arcs(moves)
    before = sources[np.argsort(targets)].tolist()
    starts = starts_of(np.bincount(targets, minlength=len(moves))).tolist()
    distances = [0 if state in finals else -1 for state in range(len(moves))]
    queue = list(finals)
    for state in queue:  # which grows on the way
        for source in before[starts[state] : starts[state + 1]]:
            if distances[source] < 0:
                distances[source] = distances[state] + 1
                queue.append(source)
    return np.array(distances)


def _as_automaton(moves: Table, distances: Array, alphabet: Sequence[str]) -> Automaton:
    """Turn the moves into an Automaton.

    Our state s is its s + 1. Every fallback leads to state 0, at a forbidding cost.
    """
    number_of = {character: token for token, character in enumerate(alphabet, len(SPECIAL))}
    names = [*SPECIAL, *map(token_of, alphabet)]
    sources, targets = _arcs(moves)
    tokens = np.fromiter(map(number_of.__getitem__, chain.from_iterable(moves)), int)
    end = 0, SPECIAL.index(END), 0
    arcs = np.vstack(  # of source, token and target
        [
            [(0, token, name == START) for token, name in enumerate(names)],
            np.column_stack([sources + 1, tokens, targets + 1])[distances[targets] >= 0],
            np.add(np.outer(np.flatnonzero(distances == 0) + 1, (1, 0, 0)), end),
        ]
    )
    sources, tokens, targets = arcs[np.lexsort((arcs[:, 1], arcs[:, 0]))].T.astype(np.int32, "C")
    return Automaton(
        pack_strings(names),
        starts_of(np.bincount(sources, minlength=len(moves) + 1)),
        np.zeros(len(moves) + 1, np.int32),
        np.full(len(moves) + 1, FORBIDDEN, np.float32),
        tokens,
        np.zeros(len(tokens), np.float32),
        targets,
    )
