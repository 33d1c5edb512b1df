"""What a 2D-HMM has learned, and how that is estimated from statistics."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.kernels.arrays import Array, Arrays, take_rows
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.gmm._gaussians import Gaussians, share_out
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.gmm.selection import joined_pdfs
from hwrkit.models.hmm2d._transitions import TransitionModel2D
from hwrkit.models.hmm2d.options import Hmm2DOptions
from hwrkit.models.hmm2d.shortlist import Shortlist

GROWING_SHARE = 0.75  # of the iterations; the rest let the last Gaussians settle
PART_GAUSSIANS = 20_000  # about so many are estimated at a time


class Hmm2DParameters:
    """The parameters of a set of 2D-HMMs.

    Each class has its own mixtures and transitions, on one topology.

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
        """Check the arrays, or make untrained ones.

        `dim` is of what the mixtures score, if that is not the features themselves.
        """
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
        """Find the pdf of each window of a batch, given its state and its sample's class."""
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
        """Estimate new parameters for all classes, from statistics that may come from a file."""
        return self.reestimate(statistics, step, np.ones(self.classes, bool))

    def reestimate(self, statistics: Arrays, step: Step, may_change: Array) -> Arrays:
        """Estimate new parameters. Only the classes that `may_change` gain or lose Gaussians."""
        options = self.options
        pdfs = self.topology.pdfs
        shapes = self.statistics_shapes()
        growing = max(math.floor(GROWING_SHARE * step.iterations), 1)
        generator = np.random.default_rng([step.seed, step.iteration])

        def of(name: str, rows: slice = slice(None)) -> Array:
            return take_rows(statistics, name, shapes[name], rows)

        total = np.sum([of("moments", rows).sum(axis=0) for _, rows in self._parts()], axis=0)

        def estimated(gaussians: Gaussians, classes: slice, rows: slice) -> Gaussians:
            is_free = np.repeat(may_change[classes], pdfs)
            lightest = gaussians.spread(np.where(is_free, options.min_occupancy / 4, -np.inf))
            new = gaussians.estimated(of("moments", rows), options.variance_floor, lightest, total)
            if step.iteration > growing:
                return new
            targets = share_out(
                new.sum_by_pdf(new.occupancies).reshape(-1, pdfs),
                options.gaussians ** (step.iteration / growing),
                options.occupancy_power,
                options.min_occupancy,
            )
            return new.split(targets.ravel() * is_free, generator)

        return {
            **self.changed_mixtures(estimated),
            "transitions": of("transitions").clip(0).astype(np.float32),
            **self.shortlist.estimate({name: of(name) for name in self.shortlist.shapes}),
        }

    def changed_mixtures(self, change: Callable[[Gaussians, slice, slice], Gaussians]) -> Arrays:
        """Make the mixtures' arrays after `change`, which gets the Gaussians of a few classes at a
        time, those classes, and the rows of their moments.
        """
        pdfs = self.topology.pdfs
        dim = self.mixtures.dim
        bits = self.options.bits
        arrays = self.mixtures.arrays()
        parts = []
        for classes, rows in self._parts():
            starts = arrays["starts"][classes.start * pdfs : classes.stop * pdfs + 1] - rows.start
            own = {**{name: array[rows] for name, array in arrays.items()}, "starts": starts}
            new = change(Gaussians.of(DiagGmms(own, len(starts) - 1, dim, bits)), classes, rows)
            parts.append(DiagGmms(new.arrays(), len(starts) - 1, dim, bits).arrays())
        return joined_pdfs(parts)

    def _parts(self) -> Iterator[tuple[slice, slice]]:
        """Yield runs of classes, each with its Gaussians."""
        starts = self.mixtures.starts[:: self.topology.pdfs].tolist()
        size = max(PART_GAUSSIANS * self.classes // starts[-1], 1)
        for first in range(0, self.classes, size):
            end = min(first + size, self.classes)
            yield slice(first, end), slice(starts[first], starts[end])
