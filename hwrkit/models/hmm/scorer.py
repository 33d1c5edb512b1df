"""The GMM-HMM for lines, trained as in Kaldi: a flat start, then align, estimate and split."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import LineFrames
from hwrkit.kernels.arrays import Array, Arrays, require, take
from hwrkit.kernels.threads import map_in_threads, thread_count
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.gmm._gaussians import Gaussians, share_out
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.gmm.selection import choose_pdfs
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.models.hmm.topology import BLANK, LEAVE, LOOP, SKIP, STEP, Topology

MAX_STATES = 32  # of a symbol
# Shares of the iterations. Until the first, symbols get the states that their widths call for.
# Until the second, the mixtures grow.
RESIZING_SHARE, GROWING_SHARE = 0.25, 0.85
MARGIN_FRAMES = 4  # at each end of a line, which the flat start gives to the blank
PRIOR_FRAMES = 20  # the most that a Gaussian's old data counts for, when it is adapted
FLOOR = -1e3  # of a frame's score


@dataclass(frozen=True)
class HmmOptions:
    """The `model` section. docs/lines.md explains each key."""

    states: Annotated[int, Between(1, MAX_STATES)] = 5
    frames_per_state: Annotated[float, Between(1, 100)] | None = 1.6
    gaussians: Annotated[int, Between(1, 1024)] = 32
    min_occupancy: Annotated[float, Between(1, 1e6)] = 40.0
    variance_floor: Annotated[float, Between(0, 10)] = 0.1
    scale: Annotated[float, Between(1e-3, 10)] = 0.12
    bits: Literal[16, 32] = 16


class TranscribedBatch(NamedTuple):
    """Lines to train on."""

    features: Batch
    transcripts: Sequence[Array]  # of symbols
    alignments: Batch | None = None  # the state of each frame; by default `align` finds them


class LineHmm(FrameScorer):
    """Unit u is mixture u. It holds each symbol's number of states, and the count of each arc."""

    options: HmmOptions
    options_class = HmmOptions

    def __init__(
        self, options: HmmOptions, layout: LineFrames, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        if arrays is None:
            arrays = _untrained(np.full(classes, options.states, np.int32), layout.dim)
        self._lengths = take(arrays, "lengths", np.int32, classes)
        require(1 <= self._lengths.min() <= self._lengths.max() <= MAX_STATES, "a chain is wrong")
        bare = Topology.of_chains(self._lengths)
        self._arc_counts = take(arrays, "arc_counts", np.float32, *bare.weights.shape, limit=1e20)
        require(self._arc_counts.min() >= 0, "a count is negative")
        smoothed = (self._arc_counts + 1) * np.isfinite(bare.weights)
        log_probs = np.log(np.maximum(smoothed / smoothed.sum(axis=1, keepdims=True), 1e-30))
        self.topology = bare._replace(weights=bare.weights + options.scale * log_probs)
        self.mixtures = DiagGmms(arrays, self._lengths.sum() + 1, layout.dim, options.bits)

    def arrays(self) -> Arrays:
        return {**self.mixtures.arrays(), "lengths": self._lengths, "arc_counts": self._arc_counts}

    def score(self, features: Batch) -> Batch:
        """Compute log likelihoods times `scale`, less the best of their frame."""
        scores = np.ascontiguousarray(self.mixtures.log_likelihoods(features.rows, thread_count()))
        scores -= scores.max(axis=1, keepdims=True)
        scores *= self.options.scale
        return Batch(np.maximum(scores, FLOOR, out=scores), features.starts)

    def align(self, features: Batch, transcripts: Sequence[Array]) -> Batch:
        """Find the state of each frame. An untrained model shares the frames out evenly."""
        find = self._best_states if self._arc_counts.any() else self._even_states
        lines = list(zip(features, transcripts, strict=True))
        return Batch.of(map_in_threads(lambda line: find(*line), lines), np.int32)

    def check_alignment(self, states: Array, frames: int) -> None:
        """Refuse a vector from outside that `align` cannot have made for so many frames."""
        limit = len(self.topology.units)
        fits = states.shape == (frames,) and states.dtype.kind == "i"
        if not (fits and 0 <= states.min() <= states.max() < limit):
            raise HwrkitError(f"not {frames} states below {limit}. Run align with this model.")

    def accumulate(self, batches: Iterable[TranscribedBatch]) -> Arrays:
        """Gather the moments of each Gaussian and the count of each arc, along the alignments."""
        totals = {name: np.zeros(shape) for name, shape in self._statistics_shapes().items()}
        for features, transcripts, alignments in batches:
            alignments = alignments or self.align(features, transcripts)
            units = self.topology.units[alignments.rows]
            likelihood = self.mixtures.accumulate(
                features.rows, units, totals["moments"], thread_count()
            )
            totals[LIKELIHOOD] += likelihood, len(units)
            np.add.at(totals["arc_counts"], (alignments.rows, self._arcs_taken(alignments)), 1)
        return totals

    def memory(self) -> Arrays:
        """Make statistics that stand for this model, as the prior of MAP adaptation."""
        gaussians = Gaussians.of(self.mixtures)
        shares = PRIOR_FRAMES / np.maximum(gaussians.occupancies, PRIOR_FRAMES)
        return {
            "moments": gaussians.moments() * shares[:, None],
            "arc_counts": self._arc_counts.astype(np.float64),
            LIKELIHOOD: np.zeros(2),
        }

    def estimate(self, statistics: Arrays, step: Step, keeps_shape: bool = False) -> Arrays:
        """Estimate new parameters. With `keeps_shape`, no states or Gaussians come or go."""
        options = self.options
        shapes = self._statistics_shapes()
        totals = {name: take(statistics, name, np.float64, *shapes[name]) for name in shapes}
        lightest = -np.inf if keeps_shape else options.min_occupancy / 4
        gaussians = Gaussians.of(self.mixtures).estimated(
            totals["moments"], options.variance_floor, lightest
        )
        counts = totals["arc_counts"].clip(0).astype(np.float32)
        resizing = math.floor(RESIZING_SHARE * step.iterations)
        growing = max(math.floor(GROWING_SHARE * step.iterations), 1)
        if not keeps_shape and resizing < step.iteration <= growing:
            targets = share_out(
                gaussians.sum_by_pdf(gaussians.occupancies)[None],
                options.gaussians ** ((step.iteration - resizing) / (growing - resizing)),
                0.3,
                options.min_occupancy,
            )
            generator = np.random.default_rng([step.seed, step.iteration])
            gaussians = gaussians.split(targets[0], generator)
        arrays = {**gaussians.arrays(), "lengths": self._lengths, "arc_counts": counts}
        if not keeps_shape and options.frames_per_state and 1 < step.iteration <= resizing:
            return self._resized(arrays, options.frames_per_state)
        return arrays

    def with_classes(self, places: Array, classes: int) -> Arrays:
        lengths = np.full(classes, self.options.states, np.int32)
        lengths[places] = self._lengths
        blank = LineHmm(self.options, self.layout, classes, _untrained(lengths, self.layout.dim))
        old_states = blank.topology.states_of(places)
        counts = np.zeros_like(blank._arc_counts)
        counts[old_states] = self._arc_counts
        # The untrained mixtures are numbered after this model's own.
        own = len(self.mixtures.starts) - 1
        chosen = own + np.arange(lengths.sum() + 1)
        chosen[blank.topology.units[old_states]] = self.topology.units
        mixtures = choose_pdfs([self.mixtures.arrays(), blank.mixtures.arrays()], chosen)
        return {**mixtures, "lengths": lengths, "arc_counts": counts}

    def describe(self) -> dict[str, object]:
        return {"states": int(self._lengths.sum()), "gaussians": len(self.mixtures.occupancies)}

    def _best_states(self, frames: Array, transcript: Array) -> Array:
        # Only the mixtures that the transcript holds are scored.
        states = self.topology.states_of(transcript)
        units, columns = np.unique(self.topology.units[states], return_inverse=True)
        scores = self.options.scale * self.mixtures.log_likelihoods(frames, 1, units)
        return states[self.topology.force_align(scores, transcript, columns.astype(np.int32))]

    def _even_states(self, frames: Array, transcript: Array) -> Array:
        states = self.topology.states_of(transcript)
        own = states[self.topology.units[states] != BLANK]
        margin = min(MARGIN_FRAMES, len(frames) // 4)
        inner = len(frames) - 2 * margin
        spread = own[np.arange(inner) * len(own) // inner]
        return np.pad(spread, margin, constant_values=(0, states[-1]))

    def _arcs_taken(self, alignments: Batch) -> Array:
        """Find the kind of arc that leaves each frame."""
        here = alignments.rows
        there = np.roll(here, -1)
        symbols = self.topology.symbols
        jump = np.where(symbols[here] == symbols[there], there - here, -1)
        jump[alignments.starts[1:] - 1] = -1
        return np.select([jump == 0, jump == 1, jump == 2], [LOOP, STEP, SKIP], LEAVE)

    def _resized(self, arrays: Arrays, frames_per_state: float) -> Arrays:
        """Give each symbol a state for so many of its frames. Each copies the nearest old state."""
        old = self.topology
        counts = arrays["arc_counts"][1:]
        frames = np.bincount(old.symbols[1:], counts.sum(axis=1) * (old.units[1:] != BLANK))
        times = np.bincount(old.symbols[1:], counts[:, LEAVE])
        # Two made-up occurrences keep a rare symbol near the length that it has.
        wanted = (frames / frames_per_state + 2 * self._lengths) / (times + 2)
        lengths = np.rint(wanted).clip(2, MAX_STATES).astype(np.int32)
        new = Topology.of_chains(lengths)
        symbols = new.symbols[1:]
        places = np.arange(1, len(new.symbols)) - new.starts[symbols]
        sources = (2 * places + 1) * self._lengths[symbols] // (2 * lengths[symbols])
        sources = np.append(0, old.starts[symbols] + np.minimum(sources, self._lengths[symbols]))
        mixtures = {name: arrays[name] for name in ("starts", "occupancies", "coefficients")}
        chosen = np.append(BLANK, old.units[sources[new.units != BLANK]])
        counts = np.isfinite(new.weights) * np.array(
            [6, 6, 1, 3], np.float32
        )  # until the next estimate
        return {**choose_pdfs([mixtures], chosen), "lengths": lengths, "arc_counts": counts}

    def _statistics_shapes(self) -> dict[str, tuple[int, ...]]:
        return {
            "moments": self.mixtures.shape,
            "arc_counts": self._arc_counts.shape,
            LIKELIHOOD: (2,),
        }


def _untrained(lengths: Array, dim: int) -> Arrays:
    return {
        **Gaussians.standard(lengths.sum() + 1, dim).arrays(),
        "lengths": lengths,
        "arc_counts": np.zeros((lengths.sum() + len(lengths) + 1, 4), np.float32),
    }
