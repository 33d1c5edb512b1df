"""The states that the symbols of an alphabet are made of, and the arcs between them."""

from typing import NamedTuple, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array, gather_runs, starts_of
from hwrkit.models.hmm._viterbi import best_path

LOOP, STEP, SKIP, LEAVE = range(4)  # the kinds of arc
BLANK = 0  # a unit
MAX_TRELLIS = 1 << 30  # frames times states, which take a byte each


class Topology(NamedTuple):
    """The states and arcs of an alphabet.

    Each symbol is a chain of its own states, and then a blank state that a path may pass over.

    symbol  a character, by its place in the alphabet
    state   a node. State 0 is the blank with which a line may begin
    unit    what a state emits: a column of the frame scores. All blank states share unit 0
    arc     LOOP stays, STEP and SKIP go one and two states on, and LEAVE goes to the first state
            of any symbol, or ends the line

    In CTC a symbol has one state, and arcs cost nothing. In an HMM the blank stands for gaps and
    ligatures.
    """

    starts: Array  # (symbols + 1,): the states of symbol s are starts[s]:starts[s + 1]
    symbols: Array  # (states,), with -1 for state 0
    units: Array  # (states,)
    weights: Array  # float32 (states, 4): natural logs, with minus infinity where there is no arc
    is_ctc: bool  # so a symbol follows itself only by way of its blank

    @classmethod
    def of_chains(cls, lengths: Array, is_ctc: bool = False) -> Self:
        """Build chains with `lengths` states for each symbol, apart from its blank, and all weights
        0.
        """
        starts = 1 + starts_of(lengths + 1)
        symbols = np.repeat(np.arange(-1, len(lengths)), [1, *(lengths + 1)])
        to_blank = starts[symbols + 1] - 1 - np.arange(len(symbols))
        units = np.where(to_blank > 0, np.cumsum(to_blank > 0), BLANK)
        exists = np.column_stack([to_blank >= 0, to_blank >= 1, to_blank >= 3, to_blank <= 1])
        weights = np.where(exists, np.float32(0), np.float32(-np.inf))
        indices = [part.astype(np.int32) for part in (starts, symbols, units)]
        return cls._make([*indices, weights, is_ctc])

    @property
    def frames_to_leave(self) -> Array:
        """(states,): the fewest further frames before a path can leave the symbol."""
        to_blank = self.starts[self.symbols + 1] - 1 - np.arange(len(self.symbols))
        return (to_blank // 2).astype(np.int32)

    def fewest_frames(self, transcript: Array) -> int:
        """Count the frames that a line needs to hold these symbols."""
        repeats = np.count_nonzero(transcript[1:] == transcript[:-1]) if self.is_ctc else 0
        return int(len(transcript) + repeats + self.frames_to_leave[self.starts[transcript]].sum())

    def states_of(self, transcript: Array) -> Array:
        """List state 0, and then the states of each symbol in turn."""
        chains = gather_runs(self.starts[transcript], np.diff(self.starts)[transcript])
        return np.concatenate([[0], chains]).astype(np.int32)

    def force_align(self, scores: Array, transcript: Array, columns: Array | None = None) -> Array:
        """Find the best path through a transcript (Viterbi forced alignment).

        Returns each frame's place in `states_of(transcript)`.

        `scores` is (frames, units), or has for each of those states the column that `columns` says.
        Raises HwrkitError if there are too few frames.
        """
        states = self.states_of(transcript)
        if len(scores) < self.fewest_frames(transcript):
            raise HwrkitError("the transcript is too long for its image. Check that they match.")
        if len(scores) * len(states) > MAX_TRELLIS:
            raise HwrkitError("the line is too long to align. Cut it in two.")
        loop, step, skip, leave = self.weights[states].T
        is_blank = self.units[states] == BLANK
        # In this row of states, LEAVE goes one on from a blank, and two on from the state before.
        over_blank = np.append(is_blank[1:], False)
        two_on = np.where(over_blank, leave, skip)
        if self.is_ctc:
            two_on[:-2][states[:-2] == states[2:]] = -np.inf
        arcs = np.stack([loop, np.where(is_blank, leave, step), two_on])
        ends = np.where(np.arange(len(states)) >= len(states) - 2, leave, np.float32(-np.inf))
        return best_path(scores, self.units[states] if columns is None else columns, arcs, ends)

    def first_frames(self, path: Array, transcript: Array) -> Array:
        """Find the frame at which each symbol starts, on a path from `force_align`."""
        return np.searchsorted(path, 1 + starts_of(np.diff(self.starts)[transcript])[:-1])
