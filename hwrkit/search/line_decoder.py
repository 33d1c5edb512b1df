"""From the frame scores of a line to its text, with the evidence for each symbol."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import map_in_threads
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.hmm.topology import Topology
from hwrkit.search._line_beam import BeamSearch
from hwrkit.search.constraints import Constraint
from hwrkit.search.options import LineSearch

# A constraint can force a path far below the best free one, so its search starts wider.
CONSTRAINED_WIDENING = 3
ALTERNATIVES_WIDENING = 2
COLUMN_WEIGHT = 0.7
RETRIES = (1, 4, 30)  # further widenings, while no path reaches the end
_TRIES_FOR_EACH_TEXT = 40  # since the lattice holds a text once for each way to align it


class Hypothesis(NamedTuple):
    """The best text. Each array has a value for each of its characters, and scores are in nats."""

    text: str
    score: float
    first_frames: Array
    margins: Array  # over the best rival that reads the character otherwise
    optical_scores: Array  # of its frames and arcs
    language_scores: Array
    lattice: Array | None = None
    frame_order: Array | None = None  # if the frames were rearranged, and then count in that order


NOTHING = Hypothesis("", -np.inf, *np.zeros((4, 0)))


class LineDecoder:
    """The beam search, set up for one alphabet, its language models, and perhaps a constraint."""

    def __init__(
        self,
        topology: Topology,
        alphabet: Sequence[str],
        language: LineLanguage,
        options: LineSearch,
        constraint: Constraint | None = None,
    ) -> None:
        self._alphabet = alphabet
        self._options = options
        self._widening = CONSTRAINED_WIDENING if constraint else 1
        if not options.has_language:
            language = LineLanguage()
            options = options.without_language()
        weighted = [
            (constraint.automaton if constraint else None, 1.0),
            (language.characters, options.lm_weight),
            (language.adapted, options.adapted_lm_weight),
            (language.column, COLUMN_WEIGHT),
        ]
        no_letters = np.full(len(alphabet), -1, np.int32)
        self._search = BeamSearch(
            topology,
            alphabet.index(" ") if " " in alphabet else -1,
            [
                (each, each.tokens_of(alphabet), weight)
                for each, weight in weighted
                if each and weight
            ],
            constraint.symbols_to_end if constraint else None,
            language.words,
            language.words.letters_of(alphabet) if language.words else no_letters,
            options,
        )

    def decode(self, scores: Array) -> Hypothesis:
        """Find the best text.

        `scores` is (frames, units). Gives NOTHING if no allowed text fits so few frames.
        """
        return self._decoded(scores, self._widening)

    def _decoded(self, scores: Array, least_widening: int) -> Hypothesis:
        for retry in RETRIES:
            widening = least_widening * retry
            beam = self._options.beam * widening
            active = self._options.max_active * widening
            if found := self._search.decode(scores, beam, active):
                break
        else:
            return NOTHING
        symbols, score, frames, evidence, lattice = found
        text = self._spell(symbols)
        margins, of_frames, of_language = evidence[:, : len(text)]  # without a last space
        return Hypothesis(
            text, score, frames[: len(text)], margins, of_frames, of_language, lattice
        )

    def decode_all(self, lines: Sequence[Array]) -> list[Hypothesis]:
        """Decode lines on all threads. A blank line, which has one frame, gives NOTHING."""
        return map_in_threads(lambda each: self.decode(each) if len(each) > 1 else NOTHING, lines)

    def alternatives(self, scores: Array, best: Hypothesis, count: int) -> dict[str, float]:
        """Find rivals of the `best` for some scores, by a second search if its beam was narrow.

        A narrow beam finds the best text, but often keeps no rival of a doubtful word.
        """
        if count < 1 or best.lattice is None or self._options.beam >= LineSearch.beam:
            return self.rivals(best, count)
        searched = scores if best.frame_order is None else scores[best.frame_order]
        wide = self._decoded(searched, self._widening * ALTERNATIVES_WIDENING)
        gaps = {wide.text: 0.0, **self.rivals(wide, count)}
        gaps.pop(best.text, None)
        return dict(list(gaps.items())[:count])

    def rivals(self, best: Hypothesis, count: int) -> dict[str, float]:
        """Find up to `count` other texts from the lattice, each with how far it is behind, best
        first.

        Each is the best path with some forks taken. A path's successors take one more fork,
        earlier in the line than its own.
        """
        if best.lattice is None or count < 1:
            return {}
        parents, rivals, symbols, gaps = (
            best.lattice[name].tolist() for name in ("parent", "rival", "symbol", "score")
        )
        found: dict[str, float] = {}
        # The gap; the node to go back from; and how much of which reversed text follows it.
        queue: list[tuple[float, int, int, list[int]]] = [(0.0, len(parents) - 1, 0, [])]
        for _ in range(_TRIES_FOR_EACH_TEXT * count):
            if not queue or len(found) > count:
                break
            gap, node, shared, later = heapq.heappop(queue)
            backwards = later[:shared]
            successors = []
            while node:
                if rivals[node] >= 0:
                    successors.append((gap + gaps[node], rivals[node], len(backwards), backwards))
                else:
                    backwards.append(symbols[node])
                node = parents[node]
            found.setdefault(self._spell(backwards[::-1]), gap)
            for successor in successors:
                heapq.heappush(queue, successor)
        return dict(list(found.items())[1:])

    def _spell(self, symbols: list[int]) -> str:
        return "".join([self._alphabet[symbol] for symbol in symbols]).rstrip(" ")
