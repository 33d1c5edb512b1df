"""Maximum mutual information for the means, by the extended Baum-Welch update."""

from collections.abc import Iterable

import numpy as np

from hwrkit.kernels.arrays import Arrays, take_rows
from hwrkit.kernels.threads import thread_count
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.gmm._gaussians import Gaussians
from hwrkit.models.hmm2d.parameters import Hmm2DParameters
from hwrkit.models.hmm2d.search import GridSearch
from hwrkit.models.scorer import LabelledBatch

MIN_SIGNAL = 0.02  # a class with less is not worth aligning
INERTIA = 10.0  # frames


def accumulate(
    model: Hmm2DParameters, batches: Iterable[LabelledBatch], options: Discrimination
) -> Arrays:
    """Gather the moments that pull a class towards its samples that win narrowly or lose, and those
    that push their rivals away.
    """
    search = GridSearch(model)
    pull, push = np.zeros((2, *model.mixtures.shape))
    for features, classes, _ in batches:
        features = search.stretched(features)
        signals = options.error_signals(search.score(features), classes)
        for moments, weights in ((pull, signals), (push, -signals)):
            samples, chosen = np.nonzero(weights > MIN_SIGNAL)
            if len(samples):
                part = features.take(samples)
                labels = chosen.astype(np.int32)
                pdfs = model.pdfs_of(search.align(part, labels), labels)
                shares = np.repeat(weights[samples, chosen], part.lengths).astype(np.float32)
                model.mixtures.accumulate(part.rows, pdfs, moments, thread_count(), shares)
    return {"pull": pull, "push": push}


def estimate(model: Hmm2DParameters, statistics: Arrays, options: Discrimination) -> Arrays:
    """Make the MMI update. Only the means move."""

    def moved(old: Gaussians, classes: slice, rows: slice) -> Gaussians:
        pull, push = (
            take_rows(statistics, name, model.mixtures.shape, rows) for name in ("pull", "push")
        )
        force = (pull - push)[:, : model.mixtures.dim] - (pull - push)[:, -1:] * old.means
        means = old.means + 0.5 * options.rate * force / ((pull + push)[:, -1:] + INERTIA)
        return Gaussians(old.starts, old.occupancies, means, old.variances)

    return {**model.arrays(), **model.changed_mixtures(moved)}
