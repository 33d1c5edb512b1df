"""What a 2D-HMM has learned, and how that is estimated from statistics."""

import math
from functools import cached_property
from typing import Self

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.kernels.arrays import Array, Arrays, take
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.gmm._gaussians import Gaussians, share_out
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.hmm2d._transitions import TransitionModel2D
from hwrkit.models.hmm2d.options import Hmm2DOptions
from hwrkit.models.hmm2d.shortlist import Shortlist

GROWING_SHARE = 0.75  # of the iterations; the rest let the last Gaussians settle


class Hmm2DParameters:
    """Each class has its own mixtures and transitions, on one topology.

    state      a cell of the topology's grid, numbered row by row
    pdf class  which of its class's mixtures a state uses; states may share one
    pdf        a mixture among those of all classes: class * topology.pdfs + pdf class
    """

    def __init__(
        self,
        options: Hmm2DOptions,
        layout: VectorGrid,
        classes: int,
        arrays: Arrays | None,
        dim: int | None = None,
    ) -> None:
        """`dim` is of what the mixtures score, if that is not the features themselves."""
        self.options = options
        self.layout = layout
        self.classes = classes
        self.topology = options.build_topology()
        pdfs = classes * self.topology.pdfs
        self.mixtures = DiagGmms(
            Gaussians.standard(pdfs, layout.dim).arrays() if arrays is None else arrays,
            pdfs,
            dim or layout.dim,
            options.bits,
        )
        self.transitions = TransitionModel2D(self.topology, classes, arrays)
        self.shortlist = Shortlist(layout, options.outline, classes, arrays)

    def like(self, arrays: Arrays) -> Self:
        return type(self)(self.options, self.layout, self.classes, arrays)

    def arrays(self) -> Arrays:
        transitions = {"transitions": self.transitions.counts}
        return {**self.mixtures.arrays(), **transitions, **self.shortlist.arrays}

    @cached_property
    def is_new(self) -> Array:
        """Whether each class has yet to see data."""
        return self.transitions.counts.sum(axis=1) == 0

    def pdfs_of(self, alignments: Batch, classes: Array) -> Array:
        """The pdf of each window of a batch, given its state and its sample's class."""
        pdf_classes = np.array(self.topology.entry.pdf_classes, np.int32)
        first_pdfs = np.repeat(classes * self.topology.pdfs, alignments.lengths)
        return first_pdfs + pdf_classes[alignments.rows]

    def statistics_shapes(self) -> dict[str, tuple[int, ...]]:
        return {
            "moments": self.mixtures.shape,
            "transitions": self.transitions.counts.shape,
            LIKELIHOOD: (2,),
            **self.shortlist.shapes,
        }

    def empty_statistics(self) -> Arrays:
        return {name: np.zeros(shape) for name, shape in self.statistics_shapes().items()}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        """New parameters for all classes, from statistics that may come from a file."""
        shapes = self.statistics_shapes()
        totals = {name: take(statistics, name, np.float64, *shapes[name]) for name in shapes}
        return self.reestimate(totals, step, np.ones(self.classes, bool))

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
