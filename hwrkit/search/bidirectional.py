"""Search lines in which some symbols run against the others, as numbers do in Arabic.

A first pass finds those runs. The frames are then put into logical order, and searched again. So
language models, patterns, lists of words and the index all see a text as it is typed.
"""

from collections.abc import Sequence

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.hmm.topology import BLANK, Topology
from hwrkit.search.constraints import Constraint
from hwrkit.search.line_decoder import Hypothesis, LineDecoder
from hwrkit.search.options import LineSearch
from hwrkit.text.direction import Direction, logical_order

_RULED_OUT = 1000.0  # nats, in the first pass, for a symbol that the constraint never allows


class BidirectionalDecoder(LineDecoder):
    """A `LineDecoder` of frames that are in the scan order of that `direction`."""

    def __init__(
        self,
        topology: Topology,
        alphabet: Sequence[str],
        language: LineLanguage,
        options: LineSearch,
        constraint: Constraint | None,
        direction: Direction,
    ) -> None:
        super().__init__(topology, alphabet, language, options, constraint)
        self._direction = direction
        self._is_ctc = topology.is_ctc
        self._free = LineDecoder(topology, alphabet, language, options) if constraint else None
        self._tolls = np.zeros(topology.units.max() + 1, np.float32)
        if constraint:
            unused = [n for n, symbol in enumerate(alphabet) if symbol not in constraint.symbols]
            self._tolls[topology.units[np.isin(topology.symbols, unused)]] = _RULED_OUT
            self._tolls[BLANK] = 0

    def decode(self, scores: Array) -> Hypothesis:
        first = self._free.decode(scores - self._tolls) if self._free else super().decode(scores)
        order = logical_order(first.text, self._direction)
        if order == sorted(order):
            return super().decode(scores) if self._free else first
        frames = self._frames_in(np.array(order), first.first_frames, len(scores))
        return super().decode(scores[frames])._replace(frame_order=frames)

    def _frames_in(self, order: Array, first_frames: Array, count: int) -> Array:
        """List a line's frames, with those of its symbols in that order."""
        lead, *parts = np.split(np.arange(count), first_frames)
        steps_back = np.diff(order) == -1
        # An HMM's states keep their order. CTC's frames turn round too, so that the blank between
        # two equal symbols stays between them.
        are_turned = (np.append(steps_back, False) | np.append(False, steps_back)) & self._is_ctc
        pairs = zip(order, are_turned, strict=True)
        return np.concatenate([lead, *(parts[n][:: -1 if turned else 1] for n, turned in pairs)])
