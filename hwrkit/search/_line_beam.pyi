from collections.abc import Sequence

from hwrkit.kernels.arrays import Array
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.word_model import WordModel
from hwrkit.models.hmm.topology import Topology
from hwrkit.search.options import LineSearch

class BeamSearch:
    def __init__(
        self,
        topology: Topology,
        space: int,
        automata: Sequence[tuple[Automaton, Array, float]],
        symbols_to_end: Array | None,
        words: WordModel | None,
        letters: Array,
        options: LineSearch,
    ) -> None: ...
    def decode(
        self, scores: Array, beam: float, max_active: int
    ) -> tuple[list[int], float, Array, Array, Array] | None: ...
