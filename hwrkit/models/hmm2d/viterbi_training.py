"""The statistics of a 2D-GMM-HMM along its best alignments."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from hwrkit.kernels.arrays import Arrays
from hwrkit.kernels.threads import meanwhile, thread_count
from hwrkit.models.family import LIKELIHOOD
from hwrkit.models.hmm2d.parameters import Hmm2DParameters
from hwrkit.models.hmm2d.search import GridSearch
from hwrkit.models.scorer import LabelledBatch


def accumulate(model: Hmm2DParameters, batches: Iterable[LabelledBatch]) -> Arrays:
    """Gather statistics in the shapes of `statistics_shapes`.

    A batch without alignments is aligned first.
    """
    search = GridSearch(model)
    totals = model.empty_statistics()
    for features, classes, alignments in batches:
        features = search.stretched(features)
        with meanwhile(partial(model.shortlist.accumulate, features, classes, totals)):
            alignments = alignments or search.align(features, classes)
        pdfs = model.pdfs_of(alignments, classes)
        likelihood = model.mixtures.accumulate(
            features.rows, pdfs, totals["moments"], thread_count()
        )
        totals[LIKELIHOOD][:] += likelihood, len(pdfs)
        model.transitions.accumulate(alignments, model.layout.rows, classes, totals["transitions"])
    totals[LIKELIHOOD][0] += np.vdot(totals["transitions"], model.transitions.log_probs)
    return totals
