"""Score and align grids of windows, with a search that is pruned by class and by position."""

import math
from collections.abc import Callable

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.kernels._ranking import best_classes
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count
from hwrkit.models.coarse_to_fine import is_cut, with_cut_classes
from hwrkit.models.hmm2d._decoder import Decoder
from hwrkit.models.hmm2d.grids import equal_alignment, stretched, unpooled
from hwrkit.models.hmm2d.parameters import Hmm2DParameters

FIRST_FEW = 4  # classes
ROUGH_GAIN = 5.0  # about how much wider the decoder's gaps are than the first pass's


class GridSearch:
    """Scores and aligns grids with 2D-HMMs.

    `frames` makes what the states score, with `pool` times fewer rows and columns.
    """

    def __init__(
        self,
        parameters: Hmm2DParameters,
        frames: Callable[[Batch], Batch] = lambda features: features,
        pool: int = 1,
    ) -> None:
        self.parameters = parameters
        self.options = options = parameters.options
        self._frames = frames
        self._pool = pool
        self._rows = parameters.layout.rows
        topology = parameters.topology
        self._fewest_columns = (topology.columns - 1) * pool + 1
        if topology.rows > (frame_rows := math.ceil(self._rows / pool)):
            raise HwrkitError(
                f"the model has {topology.rows} rows of states, and the features only "
                f"{frame_rows} of windows. Lower model.rows or features.shift_down."
            )
        self._decoder = Decoder(
            parameters.mixtures,
            parameters.transitions,
            frame_rows,
            math.inf if options.full_search else options.reach or math.inf,
            options.decoder == "paper",
            options.exchanges,
        )

    def score(self, features: Batch) -> Array:
        """Score the (samples, classes). Only the shortlisted classes are decoded."""
        features = self.stretched(features)
        options = self.options
        classes = self.parameters.classes
        if options.full_search or options.shortlist is None:
            everyone = np.tile(np.arange(classes, dtype=np.int32), (len(features), 1))
            return self._decoder.score(self._frames(features), everyone, thread_count())
        rough = self.parameters.shortlist.score(features)
        best = best_classes(rough, options.shortlist)
        leading = np.take_along_axis(rough, best, axis=1)
        best[leading < leading[:, :1] - options.beam] = -1
        exact = self._decode_listed(self._frames(features), best)
        scores = with_cut_classes(rough, best, exact)
        if not options.rough_scores:
            return scores
        last_exact, last_rough = (
            values.min(axis=1, where=exact > -np.inf, initial=np.inf, keepdims=True)
            for values in (exact, leading)
        )
        return np.where(is_cut(scores), last_exact - 1 + ROUGH_GAIN * (rough - last_rough), scores)

    def _decode_listed(self, frames: Batch, candidates: Array) -> Array:
        """Decode each sample's candidates.

        Where the first candidate clearly leads the next few, the rest stay at minus infinity.
        """
        if self.options.lead is None or candidates.shape[1] <= FIRST_FEW:
            return self._decoder.score(frames, candidates, thread_count())
        few, rest = map(np.ascontiguousarray, np.hsplit(candidates, [FIRST_FEW]))
        exact = np.full(candidates.shape, -np.inf)
        exact[:, :FIRST_FEW] = self._decoder.score(frames, few, thread_count())
        unsure = np.flatnonzero(exact[:, 0] - exact[:, 1:].max(axis=1) <= self.options.lead)
        if len(unsure):
            exact[unsure, FIRST_FEW:] = self._decoder.score(
                frames.take(unsure), rest[unsure], thread_count()
            )
        return exact

    def align(self, features: Batch, classes: Array) -> Batch:
        """Find the state of each window.

        A class that has seen no data yet gets the equal alignment.
        """
        features = self.stretched(features)
        grid = self.parameters.topology
        is_new = self.parameters.is_new[classes]
        known = np.where(is_new, -1, classes).astype(np.int32)
        alignments = self._decoder.align(self._frames(features), known, thread_count())
        if self._pool > 1:
            alignments = unpooled(alignments, features.lengths, self._rows, self._pool)
        alignments.rows[np.repeat(is_new, features.lengths)] = equal_alignment(
            features.lengths[is_new], self._rows, grid.rows, grid.columns
        )
        return alignments

    def check_alignment(self, states: Array, windows: int) -> None:
        """Refuse a vector from outside that `align` cannot have made for so many windows."""
        windows = max(windows, self._rows * self._fewest_columns)
        limit = self.parameters.topology.states
        fits = states.shape == (windows,) and states.dtype.kind == "i"
        if not (fits and 0 <= states.min() <= states.max() < limit):
            raise HwrkitError(f"not {windows} states below {limit}. Run align with this model.")

    def stretched(self, features: Batch) -> Batch:
        """Stretch each grid to at least one column of frames for each column of states."""
        return stretched(features, self._rows, self._fewest_columns)
