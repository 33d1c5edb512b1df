"""Update and merge 2D-GMM-HMMs, from the statistics that their parameters stand for."""

from collections.abc import Sequence

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array, Arrays, placed
from hwrkit.models.family import Step
from hwrkit.models.gmm._gaussians import Gaussians
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.gmm.selection import choose_pdfs
from hwrkit.models.hmm2d.parameters import Hmm2DParameters
from hwrkit.models.hmm2d.viterbi_training import accumulate
from hwrkit.models.scorer import NOT_RELATED, LabelledBatch


def with_classes(old: Hmm2DParameters, places: Array, classes: int) -> Arrays:
    """Move each class's parameters to its place, as `Scorer.with_classes` describes."""
    pdfs = old.topology.pdfs
    # The untrained pdf comes after this model's own.
    chosen = np.full((classes, pdfs), old.classes * pdfs)
    chosen[places] = np.arange(old.classes * pdfs).reshape(-1, pdfs)
    dim = old.mixtures.dim
    untrained = DiagGmms(Gaussians.standard(1, dim).arrays(), 1, dim, old.options.bits)
    sets = [old.mixtures.arrays(), untrained.arrays()]
    arrays = {**old.arrays(), **choose_pdfs(sets, chosen.ravel())}
    for name, axis in (("transitions", 0), ("outline_sums", 0), ("discriminants", 1)):
        arrays[name] = placed(arrays[name], places, classes, axis)
    return arrays


def combined(terms: Sequence[tuple[Hmm2DParameters, Array]]) -> Arrays:
    """Add up models, as `Scorer.combined` describes. Their Gaussians must correspond."""
    # Each class takes its set of Gaussians from the first model that has learned it.
    donors = np.repeat(
        np.argmin([model.is_new for model, _ in terms], axis=0), terms[0][0].topology.pdfs
    )
    mixtures = choose_pdfs(
        [model.mixtures.arrays() for model, _ in terms],
        donors * len(donors) + np.arange(len(donors)),
    )
    first = terms[0][0]
    frame = first.like({**first.arrays(), **mixtures})
    totals = frame.empty_statistics()
    for model, weights in terms:
        _add_memory(frame, totals, model, weights)
    return frame.reestimate(totals, Step(1, 1, 0), np.zeros(frame.classes, bool))


def updated(
    old: Hmm2DParameters, batches: Sequence[LabelledBatch], kept: Array, step: Step
) -> Arrays:
    """Run EM on the block, with the old statistics as a prior. Only new classes gain Gaussians."""
    model = old
    present = np.zeros(old.classes, bool)
    present[np.concatenate([batch.classes for batch in batches])] = True
    iterations = step.iterations if (old.is_new & present).any() else 1
    for iteration in range(1, iterations + 1):
        totals = accumulate(model, batches)
        _add_memory(model, totals, old, kept)
        model = old.like(
            model.reestimate(totals, Step(iteration, iterations, step.seed), old.is_new)
        )
    takes_new = np.repeat(present, old.topology.pdfs)
    sets = [old.mixtures.arrays(), model.mixtures.arrays()]
    return {
        **model.arrays(),
        **choose_pdfs(sets, takes_new * len(takes_new) + np.arange(len(takes_new))),
    }


def _add_memory(
    frame: Hmm2DParameters, totals: Arrays, model: Hmm2DParameters, weights: Array
) -> None:
    """Add the statistics behind `model`, whose learned classes have `frame`'s Gaussians."""
    learned = np.repeat(~model.is_new, frame.topology.pdfs)
    ours = np.diff(frame.mixtures.starts)
    theirs = np.diff(model.mixtures.starts)
    if (ours != theirs)[learned].any():
        raise HwrkitError(NOT_RELATED)
    moments = Gaussians.of(model.mixtures).moments()
    moments *= np.repeat(np.repeat(weights, frame.topology.pdfs), theirs)[:, None]
    totals["moments"][np.repeat(learned, ours)] += moments[np.repeat(learned, theirs)]
    totals["transitions"][:] += model.transitions.counts * weights[:, None]
    for name, array in model.shortlist.memory(weights).items():
        totals[name][:] += array
