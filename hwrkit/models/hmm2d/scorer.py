"""The 2D-GMM-HMM as a scorer: Viterbi training, and a search pruned by class and position."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from hwrkit.arrays import Array, Arrays, take
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.models.discriminative import Course
from hwrkit.models.gmm._gaussians import Gaussians, share_out
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.hmm2d import adaptation
from hwrkit.models.hmm2d._decoder import Decoder
from hwrkit.models.hmm2d._topology import HmmTopology2D
from hwrkit.models.hmm2d._transitions import TransitionModel2D
from hwrkit.models.hmm2d.grids import equal_alignment, stretched
from hwrkit.models.hmm2d.mmi import mmi_step
from hwrkit.models.hmm2d.shortlist import Shortlist
from hwrkit.models.hmm2d.topology_text import MAX_SIDE
from hwrkit.models.scorer import LIKELIHOOD, Aligner, LabelledBatch, Step
from hwrkit.options import Between
from hwrkit.progress import progress
from hwrkit.threads import meanwhile, thread_count

GROWING_SHARE = 0.75  # of the iterations; the rest let the last Gaussians settle
FIRST_FEW = 4  # classes
ROUGH_GAIN = 5.0  # about how much wider the decoder's gaps are than the first pass's


@dataclass(frozen=True)
class Hmm2DOptions:
    rows: Annotated[int, Between(1, MAX_SIDE)] = 7
    columns: Annotated[int, Between(1, MAX_SIDE)] = 7
    topology: str | None = None
    gaussians: Annotated[int, Between(1, 1024)] = 16
    occupancy_power: Annotated[float, Between(0, 1)] = 0.2
    min_occupancy: Annotated[float, Between(1, 1e6)] = 20.0
    variance_floor: Annotated[float, Between(0, 10)] = 0.5
    bits: Literal[16, 32] = 32
    decoder: Literal["rows_columns", "paper"] = "rows_columns"
    exchanges: Annotated[int, Between(0, 100)] = 1
    reach: Annotated[float, Between(0.5, MAX_SIDE)] | None = 1.4
    shortlist: Annotated[int, Between(1, 10**6)] | None = 24
    beam: Annotated[float, Between(0, 1e9)] = 65.0
    lead: Annotated[float, Between(0, 1e9)] | None = None
    outline: Annotated[int, Between(25, 4000)] = 400
    full_search: bool = False

    def __post_init__(self) -> None:
        self.build_topology()

    def build_topology(self) -> HmmTopology2D:
        if self.topology is None:
            return HmmTopology2D.standard(self.rows, self.columns)
        if not self.topology.strip():
            raise HwrkitError("topology is empty. Start from what make-topology prints.")
        if "<" not in self.topology:
            raise HwrkitError(f"topology is a name. Write 'topology: !file {self.topology}'.")
        return HmmTopology2D.from_text(self.topology)


class Hmm2D(Aligner):
    """The mixture of a state is pdf number class * topology.pdfs + its pdf class."""

    options: Hmm2DOptions
    options_class: ClassVar[type] = Hmm2DOptions
    reads = VectorGrid
    search_keys = ("decoder", "exchanges", "reach", "shortlist", "beam", "lead", "full_search")

    def __init__(
        self,
        options: Hmm2DOptions,
        layout: VectorGrid,
        classes: int,
        arrays: Arrays | None,
        dim: int | None = None,
        pool: int = 1,
    ) -> None:
        """`frames` may have another `dim` than the features, and `pool` times fewer rows."""
        super().__init__(options, layout, classes, arrays)
        self.topology = topology = options.build_topology()
        self._rows, self._fewest_columns = layout.rows, (topology.columns - 1) * pool + 1
        if topology.rows > (frame_rows := math.ceil(layout.rows / pool)):
            raise HwrkitError(
                f"the model has {topology.rows} rows of states, and the features only "
                f"{frame_rows} of windows. Lower model.rows or features.shift_down."
            )
        pdfs = classes * topology.pdfs
        self.mixtures = DiagGmms(
            Gaussians.standard(pdfs, layout.dim).arrays() if arrays is None else arrays,
            pdfs,
            dim or layout.dim,
            options.bits,
        )
        self.transitions = TransitionModel2D(topology, classes, arrays)
        self.shortlist = Shortlist(layout, options.outline, classes, arrays)
        reach = math.inf if options.full_search else options.reach or math.inf
        self._decoder = Decoder(
            self.mixtures,
            self.transitions,
            frame_rows,
            reach,
            options.decoder == "paper",
            options.exchanges,
        )

    def arrays(self) -> Arrays:
        transitions = {"transitions": self.transitions.counts}
        return {**self.mixtures.arrays(), **transitions, **self.shortlist.arrays}

    def score(self, features: Batch) -> Array:
        features, options = self.stretched(features), self.options
        if options.full_search or options.shortlist is None:
            everyone = np.tile(np.arange(self.classes, dtype=np.int32), (len(features), 1))
            return self._decoder.score(self.frames(features), everyone, thread_count())
        rough, count = self.shortlist.score(features), min(options.shortlist, self.classes)
        rough -= rough.max(axis=1, keepdims=True)
        best = np.argpartition(-rough, count - 1, axis=1)[:, :count]
        best = np.take_along_axis(
            best, np.take_along_axis(-rough, best, 1).argsort(kind="stable"), 1
        )
        in_beam = np.take_along_axis(rough, best, axis=1) >= -options.beam
        exact = self._decode_listed(
            self.frames(features), np.where(in_beam, best, -1).astype(np.int32)
        )
        listed = np.isfinite(exact)
        # The other classes rank below all that were decoded, in the order of the first pass.
        last_exact, last_rough = (
            values.min(axis=1, where=listed, initial=np.inf, keepdims=True)
            for values in (exact, np.take_along_axis(rough, best, axis=1))
        )
        scores: Array = last_exact - 1 + ROUGH_GAIN * (rough - last_rough)
        scores[listed.nonzero()[0], best[listed]] = exact[listed]
        return scores

    def _decode_listed(self, frames: Batch, candidates: Array) -> Array:
        """Where the first candidate clearly leads the next few, the rest stay at minus infinity."""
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
        """A class that has seen no data yet gets the equal alignment."""
        features, grid = self.stretched(features), self.topology
        is_new = self.is_new[classes]
        known = np.where(is_new, -1, classes).astype(np.int32)
        alignments = self.decoded_states(features, known)
        alignments.rows[np.repeat(is_new, features.lengths)] = equal_alignment(
            features.lengths[is_new], self._rows, grid.rows, grid.columns
        )
        return alignments

    def decoded_states(self, features: Batch, classes: Array) -> Batch:
        return self._decoder.align(self.frames(features), classes, thread_count())

    def frames(self, features: Batch) -> Batch:
        """What the mixtures score."""
        return features

    def pdfs_of(self, alignments: Batch, classes: Array) -> Array:
        pdf_classes = np.array(self.topology.entry.pdf_classes, np.int32)
        return (
            np.repeat(classes * self.topology.pdfs, alignments.lengths)
            + pdf_classes[alignments.rows]
        )

    def discriminated(self, course: Course) -> Arrays:
        model = self
        for epoch in progress(course.epochs, "epochs", len(course.epochs)):
            model = self.like(mmi_step(model, course.batches(epoch), course.options))
        return model.arrays()

    def check_alignment(self, states: Array, blocks: int) -> None:
        blocks = max(blocks, self._rows * self._fewest_columns)
        fits = states.shape == (blocks,) and states.dtype.kind == "i"
        if not (fits and 0 <= states.min() <= states.max() < self.topology.states):
            raise HwrkitError(
                f"not {blocks} states below {self.topology.states}. Run align with this model."
            )

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        totals = {name: np.zeros(shape) for name, shape in self._statistics_shapes().items()}
        for features, classes, alignments in batches:
            features = self.stretched(features)
            with meanwhile(partial(self.shortlist.accumulate, features, classes, totals)):
                alignments = alignments or self.align(features, classes)
            pdfs = self.pdfs_of(alignments, classes)
            likelihood = self.mixtures.accumulate(
                features.rows, pdfs, totals["moments"], thread_count()
            )
            totals[LIKELIHOOD] += likelihood, len(pdfs)
            self.transitions.accumulate(alignments, self._rows, classes, totals["transitions"])
        totals[LIKELIHOOD][0] += np.vdot(totals["transitions"], self.transitions.log_probs)
        return totals

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        shapes = self._statistics_shapes()
        totals = {name: take(statistics, name, np.float64, *shapes[name]) for name in shapes}
        return self.reestimate(totals, step, np.ones(self.classes, bool))

    def with_classes(self, places: Array, classes: int) -> Arrays:
        return adaptation.with_classes(self, places, classes)

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        return adaptation.combined(terms)

    def updated(self, batches: Sequence[LabelledBatch], kept: Array, step: Step) -> Arrays:
        return adaptation.updated(self, batches, kept, step)

    def reestimate(self, totals: Arrays, step: Step, may_change: Array) -> Arrays:
        """Only the classes that `may_change` gain or lose Gaussians."""
        options, may_change = self.options, np.repeat(may_change, self.topology.pdfs)
        gaussians = Gaussians.of(self.mixtures)
        lightest = gaussians.spread(np.where(may_change, options.min_occupancy / 4, -np.inf))
        gaussians = gaussians.estimated(totals["moments"], options.variance_floor, lightest)
        growing = max(math.floor(GROWING_SHARE * step.iterations), 1)
        if step.iteration <= growing:
            targets = share_out(
                gaussians.sum_by_pdf(gaussians.occupancies).reshape(self.classes, -1),
                options.gaussians ** (step.iteration / growing),
                options.occupancy_power,
                options.min_occupancy,
            )
            generator = np.random.default_rng([step.seed, step.iteration])
            gaussians = gaussians.split(targets.ravel() * may_change, generator)
        transitions = {"transitions": totals["transitions"].clip(0).astype(np.float32)}
        return {**gaussians.arrays(), **transitions, **self.shortlist.estimate(totals)}

    def describe(self) -> dict[str, object]:
        return {
            "states": f"{self.topology.rows}x{self.topology.columns}",
            "gaussians": len(self.mixtures.occupancies),
        }

    @cached_property
    def is_new(self) -> Array:
        """Whether each class has yet to see data."""
        return self.transitions.counts.sum(axis=1) == 0

    def stretched(self, features: Batch) -> Batch:
        return stretched(features, self._rows, self._fewest_columns)

    def _statistics_shapes(self) -> dict[str, tuple[int, ...]]:
        return {
            "moments": self.mixtures.shape,
            "transitions": self.transitions.counts.shape,
            LIKELIHOOD: (2,),
            **self.shortlist.shapes,
        }
