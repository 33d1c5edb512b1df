"""Hold the search to a pattern or a list of words, by an automaton over the model's alphabet."""

import logging
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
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

FORBIDDEN = -5000.0  # a log weight that the search takes for no way at all
MAX_PATTERN_STATES = 20_000


class Acceptor(Protocol):
    """A deterministic automaton whose states are made as they are asked for."""

    start: Hashable

    def moves(self, state: Any) -> Mapping[str, Hashable]:
        """Give the next state for each character that may follow."""

    def accepts(self, state: Any) -> bool: ...


class WordList:
    """One or more of its entries, with single spaces between. A state is a set of prefixes."""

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
        self._has_space = " " in known
        self._following = defaultdict(set)
        for entry in self._entries:
            for end, character in enumerate(entry):
                self._following[entry[:end]].add(character)
        self.start: Hashable = frozenset([""])
        self.size = len(self._following) + len(self._entries)

    def moves(self, state: frozenset[str]) -> Mapping[str, Hashable]:
        prefixes = defaultdict(list)
        for prefix in state:
            for character in self._following.get(prefix, ()):
                prefixes[character].append(prefix + character)
        if self._has_space and self.accepts(state):
            prefixes[" "].append("")
        return {character: frozenset(found) for character, found in prefixes.items()}

    def accepts(self, state: frozenset[str]) -> bool:
        return not self._entries.isdisjoint(state)


class Constraint(NamedTuple):
    """The texts that a search may answer with.

    Its automaton gives an allowed text the weight 0, and any other at most FORBIDDEN.
    """

    automaton: Automaton
    symbols_to_end: Array  # (states,): the fewest that complete a text

    @classmethod
    def of(
        cls, alphabet: Sequence[str], pattern: str | None, words: Iterable[str] | None
    ) -> Self | None:
        """Build the constraint for the texts that fit both, or give None if neither is given."""
        acceptors: list[Acceptor] = []
        limit = MAX_PATTERN_STATES
        if words is not None:
            acceptors.append(listed := WordList(words, alphabet))
            limit += 4 * listed.size
        if pattern is not None:
            acceptors.append(Pattern(pattern, alphabet))
        if not acceptors:
            return None
        moves, finals = _explore(acceptors, limit)
        distances = _distances_to(finals, moves)
        if not any(target in distances for target in moves[0].values()):
            listed_too = "" if words is None else " and the words"
            raise HwrkitError(
                f"no text in the model's alphabet matches the pattern {pattern}{listed_too}. "
                "See its characters with model-info --field=labels."
            )
        return cls(
            _as_automaton(moves, distances, alphabet),
            np.array([0, *(distances.get(state, 0) for state in range(len(moves)))], np.int32),
        )


def _explore(acceptors: list[Acceptor], limit: int) -> tuple[list[dict[str, int]], list[int]]:
    """Find the moves and the final states of the acceptors' product.

    A space is never first, last or double.
    """
    states = [(True, *(acceptor.start for acceptor in acceptors))]
    number_of = {}  # without the start, which is final if the empty text is allowed
    moves: list[dict[str, int]] = []
    finals = []
    for number, (after_space, *parts) in enumerate(states):  # which grows on the way
        if len(states) > limit:
            raise HwrkitError(TOO_LARGE)
        pairs = list(zip(acceptors, parts, strict=True))
        if all(each.accepts(part) for each, part in pairs) and not (after_space and number):
            finals.append(number)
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


def _distances_to(finals: list[int], moves: list[dict[str, int]]) -> dict[int, int]:
    """Count the moves to a final state, for each state from which one can be reached."""
    sources = defaultdict(set)
    for state, ways in enumerate(moves):
        for target in ways.values():
            sources[target].add(state)
    distances = dict.fromkeys(finals, 0)
    queue = deque(finals)
    while queue:
        state = queue.popleft()
        for source in sources[state] - distances.keys():
            distances[source] = distances[state] + 1
            queue.append(source)
    return distances


def _as_automaton(
    moves: list[dict[str, int]], distances: Mapping[int, int], alphabet: Sequence[str]
) -> Automaton:
    """Turn the moves into an Automaton.

    Our state s is its s + 1. Every fallback leads to state 0, at a forbidding cost.
    """
    number_of = {character: token for token, character in enumerate(alphabet, len(SPECIAL))}
    names = [*SPECIAL, *map(token_of, alphabet)]
    arcs = [[(token, int(name == START)) for token, name in enumerate(names)]]
    for state, ways in enumerate(moves):
        live = [(number_of[key], target + 1) for key, target in ways.items() if target in distances]
        if distances.get(state) == 0:
            live.append((SPECIAL.index(END), 0))
        arcs.append(sorted(live))
    tokens, targets = np.array([arc for row in arcs for arc in row], np.int32).T.copy()
    return Automaton(
        pack_strings(names),
        starts_of([len(row) for row in arcs]),
        np.zeros(len(arcs), np.int32),
        np.full(len(arcs), FORBIDDEN, np.float32),
        tokens,
        np.zeros(len(tokens), np.float32),
        targets,
    )
